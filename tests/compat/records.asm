* Shows the first block of each tape, and one record of the disk. With
* SYSPARM=WRITE, it writes them first.
         COPY  BOOT
BEGIN    DS    0H
         AIF   ('&SYSPARM' NE 'WRITE').READ
         IO    180,TOTAPE
         IO    181,TOTAPE
         IO    190,TODISK
.READ    IO    180,FROMTAPE
         BAL   13,SHOW
         IO    181,FROMTAPE
         BAL   13,SHOW
         IO    190,FROMDISK
         BAL   13,SHOW
         LPSW  DONE
SHOW     IO    01F,PRINT
         XC    LINE,LINE
         BR    13
TOTAPE   CCW   X'01',TEXT,CC,L'TEXT
         CCW   X'1F',0,CC+SLI,1    Write a tape mark
         CCW   X'07',0,SLI,1       Rewind
FROMTAPE CCW   X'02',LINE,0,L'LINE
TODISK   CCW   X'07',SEEK,CC,6
         CCW   X'31',SEEK+2,CC,5   Search for record 0
         CCW   X'08',*-8,0,1
         CCW   X'1D',COUNT,0,8+L'TEXT
FROMDISK CCW   X'07',SEEK,CC,6
         CCW   X'31',COUNT,CC,5
         CCW   X'08',*-8,0,1
         CCW   X'06',LINE,0,L'LINE
PRINT    CCW   X'09',LINE,0,L'LINE
SEEK     DC    X'0000',X'0001',X'0002',X'00'
COUNT    DC    X'0001',X'0002',X'01',X'00',AL2(L'TEXT)
TEXT     DC    CL100'WRITTEN BY RELEASE 0.1.0'
LINE     DC    CL100' '
         FINISH
         END
