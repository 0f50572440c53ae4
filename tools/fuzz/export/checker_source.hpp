// The program on an exported tape, which runs the cases that follow it.
#pragma once

#include <string_view>

namespace jit360::fuzz {

/// It uses only System/360's standard instructions, and keys and floating point where the model has
/// them. Its macro CHECKER takes what varies.
inline constexpr std::string_view checker_source = R"(
         MACRO
         CHECKER &SEED,&CASES,&PASSES,&KEYS,&FLOAT
CHECKER  START 0
         USING CHECKER,0
         DC    A(0,BEGIN)
         CCW   X'02',EXTNEW,X'20',FINISH-EXTNEW
EXTOLD   EQU   X'18'
SVCOLD   EQU   X'20'
PGMOLD   EQU   X'28'
CSW      EQU   X'40'
CAW      EQU   X'48'
TIMER    EQU   X'50'
         ORG   CHECKER+X'58'
EXTNEW   DC    A(0,EXTERNAL)
         DC    A(0,BYSVC)
         DC    A(0,BYPGM)
         DC    X'0002000000EEEEEE'
         DC    X'0002000000EEEEEE'
         ORG   CHECKER+X'200'
PASSES   DC    F'&PASSES'
CASES    DC    F'0'
FAILURES DC    F'0'
         DC    F'0'
FAILED   DC    60F'0'              The numbers of the first to fail
.*
PAGE     EQU   X'1000'             Where a case runs
BEFORE   EQU   X'2000'             What that must hold before,
AFTER    EQU   X'3000'             and after
BLOCK    EQU   X'4000'
.*
BEGIN    MVC   TAPE,2              The IPL stored the address there
         AIF   (NOT &KEYS).NOKEYS
         LA    1,X'80'
         L     2,=A(PAGE)
         SSK   1,2
         LA    2,2048(,2)
         SSK   1,2
.NOKEYS  ANOP
         MVC   LINE(L'HEADING),HEADING
         BAL   10,PRINT
         USING CASE,12
NEXTCASE L     12,=A(BLOCK)
         LH    2,TAPE
         LA    1,READ
         BAL   11,DOIO
         TM    STATUS,X'03'        A tape mark, or a fault
         BNZ   LASTCASE
         L     2,=A(BEFORE)
         LA    4,16
CLEAR    XC    0(256,2),0(2)
         LA    2,256(,2)
         BCT   4,CLEAR
         LA    5,RUNS
         L     6,=A(BEFORE)
         BAL   11,APPLY
         L     2,=A(AFTER)
         L     3,=A(BEFORE)
         BAL   11,COPY
         L     6,=A(AFTER)
         BAL   11,APPLY
         MVC   TOGO,PASSES
         MVC   FIRSTPSW,OLDSTATE
.*
PASS     L     2,=A(PAGE)
         L     3,=A(BEFORE)
         BAL   11,COPY
         MVC   TIMER(4),=A(20*76800) Seconds, for a case that loops
         AIF   (NOT &FLOAT).NOLOAD
         LD    0,OLDFPRS
         LD    2,OLDFPRS+8
         LD    4,OLDFPRS+16
         LD    6,OLDFPRS+24
.NOLOAD  MVI   RUNNING,1
         LM    0,15,OLDGPRS
         LPSW  FIRSTPSW
.*
EXTERNAL TM    TIMER,X'80'
         BO    TOOLONG
         LPSW  EXTOLD              It was pending from earlier
TOOLONG  MVC   WHAT,=CL14'NO END'
         MVI   RUNNING,0
         L     12,=A(BLOCK)
         B     FAIL
BYSVC    MVC   GOTPSW,SVCOLD
         MVI   GOTKIND,C'S'
         B     ENDED
BYPGM    MVC   GOTPSW,PGMOLD
         MVI   GOTKIND,C'P'
ENDED    STM   0,15,GOTGPRS
         CLI   RUNNING,1
         BNE   GIVEUP              The checker itself was interrupted
         MVI   RUNNING,0
         L     12,=A(BLOCK)
         MVC   WHAT,=CL14'PSW'
         CLC   GOTKIND,KIND
         BNE   BADPSW
         NC    GOTPSW+4(1),PSWMASK
         MVC   WORK,GOTPSW
         XC    WORK,NEWSTATE
         NI    WORK+4,X'3F'        The length code comes last
         OC    WORK,WORK
         BNZ   BADPSW
         CLI   PSWMASK,X'FF'
         BNE   LENGTH
         MVC   WHAT,=CL14'REGISTERS'
         CLC   GOTGPRS,NEWGPRS
         BNE   FAIL
         AIF   (NOT &FLOAT).NOSTORE
         STD   0,GOTFPRS
         STD   2,GOTFPRS+8
         STD   4,GOTFPRS+16
         STD   6,GOTFPRS+24
         MVC   WHAT,=CL14'FLOATING POINT'
         CLC   GOTFPRS,NEWFPRS
         BNE   FAIL
.NOSTORE MVC   WHAT,=CL14'STORAGE'
         L     2,=A(PAGE)
         L     3,=A(AFTER)
         LA    4,16
COMPARE  CLC   0(256,2),0(3)
         BNE   FAIL
         LA    2,256(,2)
         LA    3,256(,3)
         BCT   4,COMPARE
LENGTH   MVC   WHAT,=CL14'LENGTH CODE'
         CLC   GOTPSW,NEWSTATE
         BNE   BADPSW
         L     1,TOGO
         S     1,=F'1'
         ST    1,TOGO
         BP    PASS
COUNT    L     1,CASES
         LA    1,1(,1)
         ST    1,CASES
         B     NEXTCASE
.*
BADPSW   LA    2,GOTPSW
         LA    3,LINE+37
         BAL   11,HEX
         LA    2,NEWSTATE
         LA    3,LINE+58
         BAL   11,HEX
         MVC   LINE+53(5),=C' NOT '
FAIL     L     2,FAILURES
         LA    1,1(,2)
         ST    1,FAILURES
         L     1,NUMBER
         C     2,=F'60'
         BNL   TELL
         SLL   2,2
         ST    1,FAILED(2)
TELL     MVC   LINE(22),=C'CASE 00000000 FAILED: '
         MVC   LINE+22(L'WHAT),WHAT
         LA    3,LINE+5
         BAL   11,DECIMAL
         BAL   10,PRINT
         B     COUNT
.*
LASTCASE MVC   LINE(31),=C'00000000 CASES, 00000000 FAILED'
         L     1,CASES
         LA    3,LINE
         BAL   11,DECIMAL
         L     1,FAILURES
         LA    3,LINE+16
         BAL   11,DECIMAL
         BAL   10,PRINT
         MVC   WAIT+5(3),FAILURES+1
         CLC   CASES,=F'&CASES'
         BNE   GIVEUP
         LPSW  WAIT
GIVEUP   LPSW  BROKEN
.*
.*       Copies a page from 0(3) to 0(2).
COPY     LA    4,16
COPYPART MVC   0(256,2),0(3)
         LA    2,256(,2)
         LA    3,256(,3)
         BCT   4,COPYPART
         BR    11
.*
.*       Puts the list of runs at 0(5) into the page at 0(6).
APPLY    LH    2,0(,5)
         LA    5,2(,5)
         LTR   2,2
         BCR   4,11
         AR    2,6
         LH    4,0(,5)
         EX    4,MOVERUN
         LA    5,3(4,5)
         B     APPLY
MOVERUN  MVC   0(1,2),2(5)
.*
.*       Writes register 1 as eight digits at 0(3).
DECIMAL  CVD   1,WORK
         UNPK  0(8,3),WORK
         OI    7(3),X'F0'
         BR    11
.*
.*       Writes the doubleword at 0(2) in hexadecimal at 0(3).
HEX      UNPK  0(9,3),0(5,2)
         UNPK  8(9,3),4(5,2)
         NC    0(16,3),=16X'0F'
         TR    0(16,3),=C'0123456789ABCDEF'
         MVI   16(3),C' '
         BR    11
.*
.*       Writes the line on the first device of the list that takes it.
PRINT    LA    7,DEVICES
TRYNEXT  LH    2,0(,7)
         LTR   2,2
         BM    PRINTED
         LA    7,2(,7)
         LA    1,WRITE
         BAL   11,DOIO
         TM    STATUS,X'02'
         BO    TRYNEXT
PRINTED  MVI   LINE,C' '
         MVC   LINE+1(L'LINE-1),LINE
         BR    10
.*
.*       Runs the CCW at 0(1) on device 0(2), and gathers its status.
DOIO     ST    1,CAW
         MVI   STATUS,X'02'
DRAIN    TIO   0(2)
         BCR   1,11
         BC    2,DRAIN
         XC    CSW(8),CSW
         SIO   0(2)
         BCR   1,11
         BC    2,DRAIN
         MVC   STATUS,CSW+4
WAITIO   TM    STATUS,X'06'        Device end, or unit check
         BCR   5,11
         TIO   0(2)
         BC    2,WAITIO
         BCR   9,11
         NI    CSW+4,X'0F'
         OC    STATUS,CSW+4
         B     WAITIO
.*
READ     CCW   X'02',BLOCK,X'20',X'3000'
WRITE    CCW   X'09',LINE,X'20',L'LINE
WAIT     DC    X'0002000000000000'
BROKEN   DC    X'0002000000EEEEEE'
WORK     DC    D'0'
FIRSTPSW DC    D'0'
GOTPSW   DC    XL8'0'
GOTFPRS  DC    XL32'0'
GOTGPRS  DC    XL64'0'
TOGO     DC    F'0'
TAPE     DC    H'0'
DEVICES  DC    X'0009001F000EFFFF'
GOTKIND  DC    C' '
RUNNING  DC    X'00'
STATUS   DC    X'00'
WHAT     DC    CL14' '
LINE     DC    CL76' '
HEADING  DC    C'JIT360 FUZZ CASES, SEED &SEED'
         LTORG
FINISH   EQU   *
.*
CASE     DSECT
NUMBER   DS    F
KIND     DS    C                   P or S: the class of interruption
PSWMASK  DS    X                   Which bits of its fifth byte count
         DS    H
OLDSTATE DS    XL8
OLDGPRS  DS    XL64
OLDFPRS  DS    XL32
NEWSTATE DS    XL8
NEWGPRS  DS    XL64
NEWFPRS  DS    XL32
RUNS     DS    0H                  Each: offset, length-1, bytes
         MEND
)";

}  // namespace jit360::fuzz
