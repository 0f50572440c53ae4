* At each request, reads a line, gives it to the host by DIAGNOSE 8,
* and writes the start of the response. Waits at D1A6 if it may not.
         COPY  BOOT
BEGIN    MVC   104(8),REFUSED
IDLE     MVC   120(8),REQUEST
         LPSW  ENABLED
ATTEND   IO    01F,READ
         MVC   RESPONSE,=CL60' '
         LA    8,L'LINE
         SR    8,3
         O     8,=X'40000000'
         LA    4,LINE
         LA    5,RESPONSE
         LA    9,L'RESPONSE
         DC    X'83480008'
         IO    01F,WRITE
         B     IDLE
         DS    0D
REQUEST  DC    A(0,ATTEND)
REFUSED  DC    X'00020000',A(X'D1A6')
READ     CCW   X'0A',LINE,SLI,L'LINE
WRITE    CCW   X'09',REPLY,0,62
LINE     DC    CL200' '
REPLY    DC    C'> '
RESPONSE DC    CL60' '
         FINISH
         END
