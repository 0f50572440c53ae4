* A small supervisor, which does what the real systems do that the
* project cannot include. Two tasks, each in its own address space,
* share six page frames and a paging disk. The CPU timer slices their
* time, the clock comparator wakes them, and one runs while the other
* waits for a page. The console gets the words from RESULTS to TRAIL.
         COPY  BOOT
EXTOLD   EQU   24
SVCOLD   EQU   32
PGMOLD   EQU   40
IOOLD    EQU   56
EXTCODE  EQU   134
SVCCODE  EQU   138
PGMCODE  EQU   142
PGMADDR  EQU   144
* The tables lie after the deck. A slot is one of the 32 private pages:
* it has an entry in PAGES, and a track.
SEGMENTS EQU   X'800'              64 bytes for each task
SHARED   EQU   X'880'              The page table of page 0
PAGES    EQU   X'8A0'
TASK1    EQU   X'900'
TASK2    EQU   X'980'
IDLE     EQU   X'A00'
SAVED    EQU   X'A80'
INVALID  EQU   8                   In a page-table entry
TASK     DSECT
TPSW     DS    D
TREGS    DS    16F
TCR1     DS    F
TSLOT    DS    F                   The first of its slots
TSTATE   DS    X
READY    EQU   0
PAGING   EQU   1
ASLEEP   EQU   2
ENDED    EQU   3
DECK     CSECT
         USING TASK,10
*
* Start-up: give each slot a record of zeros, and make the two tasks.
BEGIN    LA    5,32
FORMAT   BCTR  5,0
         LR    3,5
         LA    2,INSEEK
         BAL   14,LOCATE
         MVC   RECORD0(4),INSEEK+2
         IO    190,CLEAR
         LA    2,0(5,5)
         LA    3,INVALID
         STH   3,PAGES(2)
         LTR   5,5
         BP    FORMAT
         MVI   SEGMENTS+3,1        No segments,
         MVC   SEGMENTS+4(124),SEGMENTS
         MVC   SEGMENTS(8),SPACE1  but for the first two
         MVC   SEGMENTS+64(8),SPACE2
         LA    10,TASK1
         LA    2,SEGMENTS
         SR    3,3
         LA    4,1
CREATE   MVC   TPSW,USERPSW
         STM   2,3,TCR1
         ST    4,TREGS+4           Its number, in register 1
         LA    10,TASK2-TASK1(,10)
         LA    2,64(,2)
         LA    3,16(,3)
         LA    4,1(,4)
         C     10,=A(IDLE)
         BL    CREATE
         MVC   TPSW,IDLEPSW
         MVC   88(40),NEWPSWS
         LCTL  0,0,CONTROL
         SCKC  NEVER
         SPT   SLICE
         LPSW  START
*
DISPATCH L     10,FAVOURED
         CLI   TSTATE,READY
         BE    RUN
         X     10,=A(TASK2-TASK1)
         CLI   TSTATE,READY
         BE    RUN
         LA    10,IDLE
RUN      ST    10,CURRENT
         LCTL  1,1,TCR1
         MVC   RESUME,TPSW
         LM    0,15,TREGS
         LPSW  RESUME
*
* Keeps the state of the interrupted task, whose PSW is at register 1.
* TRAIL depends on the very instruction at which each was interrupted.
SUSPEND  L     10,CURRENT
         MVC   TPSW,0(1)
         MVC   TREGS(64),SAVED
         L     2,TRAIL
         MH    2,=H'31'
         AL    2,TPSW+4
         AL    2,TREGS+8
         ST    2,TRAIL
         BR    14
*
EXTERNAL STM   0,15,SAVED
         LA    1,EXTOLD
         BAL   14,SUSPEND
         CLC   EXTCODE(2),=X'1004'
         BE    ALARM
         SPT   SLICE
         XI    FAVOURED+3,TASK2-TASK1
         C     10,=A(IDLE)
         BE    DISPATCH
         LA    1,SLICES
         BAL   14,COUNT
         B     DISPATCH
ALARM    SCKC  NEVER
         LA    1,ALARMS
         BAL   14,COUNT
         LA    2,ASLEEP
* Makes ready each task whose state is in register 2.
WAKEALL  LA    10,TASK1
WAKEONE  CLM   2,1,TSTATE
         BNE   *+8
         MVI   TSTATE,READY
         X     10,=A(TASK2-TASK1)
         C     10,=A(TASK1)
         BNE   WAKEONE
         B     DISPATCH
*
* SVC 1 sleeps. SVC 2 ends a task, whose result is in register 6.
CALL     STM   0,15,SAVED
         LA    1,SVCOLD
         BAL   14,SUSPEND
         CLI   SVCCODE+1,1
         BNE   EXIT
         MVI   TSTATE,ASLEEP
         STCK  WAKETIME
         LM    2,3,WAKETIME
         AL    3,NAP
         BC    12,*+8
         AL    2,=F'1'
         STM   2,3,WAKETIME
         SCKC  WAKETIME
         B     DISPATCH
EXIT     MVI   TSTATE,ENDED
         L     2,TSLOT
         SRL   2,2
         ST    6,RESULTS(2)
         X     10,=A(TASK2-TASK1)
         CLI   TSTATE,ENDED
         BNE   DISPATCH
         LPSW  SHUTDOWN
*
* A page fault. If the disk is busy, the task will have it again.
PROGRAM  STM   0,15,SAVED
         LA    1,PGMOLD
         BAL   14,SUSPEND
         LH    2,PGMCODE
         CH    2,=X'0011'
         BNE   FAIL
         MVI   TSTATE,PAGING
         TS    BUSY
         BNZ   DISPATCH
         L     6,HAND              Find a frame that has not been used
TURN     A     6,=F'4096'          since the hand last came by
         C     6,=A(X'8000')
         BL    *+8
         L     6,=A(X'2000')
         LA    7,2048(,6)
         ISK   2,6
         ISK   3,7
         OR    2,3
         STC   2,KEYBITS
         RRB   0(6)
         RRB   0(7)
         TM    KEYBITS,4
         BO    TURN
         ST    6,HAND
         STCM  6,7,WRITE+1
         STCM  6,7,READ+1
         SRL   6,12
         LA    8,PAGEIN
         SR    3,3
         IC    3,OWNERS-2(6)
         CH    3,=H'255'
         BE    FETCH
         LA    2,0(3,3)            Take it from its owner
         LA    2,PAGES(2)
         OI    1(2),INVALID
         PTLB
         TM    KEYBITS,2           Only a changed page is written
         BZ    FETCH
         LA    8,PAGEOUT
         LA    2,OUTSEEK
         BAL   14,LOCATE
         LA    1,PAGEOUTS
         BAL   14,COUNT
FETCH    L     3,PGMADDR
         SRL   3,12
         N     3,=F'15'
         A     3,TSLOT
         STC   3,OWNERS-2(6)
         ST    3,COMING
         LA    2,INSEEK
         BAL   14,LOCATE
         ST    8,72
         SIO   X'190'
         BNZ   FAIL
         B     DISPATCH
*
INOUT    STM   0,15,SAVED
         LA    1,IOOLD
         BAL   14,SUSPEND
         LH    2,CSW+4
         N     2,=A(X'F3FF')       Anything but channel and device end
         BNZ   FAIL
         TM    CSW+4,X'04'
         BZ    DISPATCH
         L     6,HAND
         LA    7,2048(,6)
         LA    2,X'84'             The tasks' key; used, not changed
         SSK   2,6
         SSK   2,7
         L     3,COMING
         AR    3,3
         SRL   6,8
         STH   6,PAGES(3)
         MVI   BUSY,0
         LA    1,PAGEINS
         BAL   14,COUNT
         LA    2,PAGING
         B     WAKEALL
*
* Puts the track of the slot in register 3 at register 2.
LOCATE   STC   3,5(,2)
         NI    5(2),15
         SRL   3,4
         LA    3,1(,3)
         STC   3,3(,2)
         BR    14
COUNT    L     2,0(,1)
         LA    2,1(,2)
         ST    2,0(,1)
         BR    14
*
REPORT   LA    2,RESULTS
         LA    3,SAVED
         LA    4,7
INHEX    UNPK  0(9,3),0(5,2)
         TR    0(8,3),DIGITS-X'F0'
         MVI   8(3),C' '
         LA    2,4(,2)
         LA    3,9(,3)
         BCT   4,INHEX
         IO    01F,PRINT
         LPSW  DONE
*
* The tasks' program. In pass P, from 8 down to 1, it adds P + I * its
* number to word I of 64K. Its result depends on every word and place.
USER     LA    7,8
         LA    4,4
         L     5,=A(X'1FFFC')
PASS     L     2,=A(X'10000')
         LR    3,7
ADD      L     6,0(,2)
         ALR   6,3
         ST    6,0(,2)
         ALR   3,1
         BXLE  2,4,ADD
         SVC   1
         BCT   7,PASS
         L     2,=A(X'10000')
         SR    6,6
SUM      MH    6,=H'31'
         A     6,0(,2)
         SRDL  6,32
         D     6,=F'16777213'      A prime
         BXLE  2,4,SUM
         SVC   2
*
CLEAR    CCW   X'07',INSEEK,CC,6
         CCW   X'31',RECORD0,CC,5
         CCW   X'08',*-8,0,1
         CCW   X'1D',INSEEK+2,SLI,8
PAGEOUT  CCW   X'07',OUTSEEK,CC,6
         CCW   X'31',OUTSEEK+2,CC,5
         CCW   X'08',*-8,0,1
WRITE    CCW   X'05',0,CC,4096
PAGEIN   CCW   X'07',INSEEK,CC,6
         CCW   X'31',INSEEK+2,CC,5
         CCW   X'08',*-8,0,1
READ     CCW   X'06',0,0,4096
PRINT    CCW   X'09',SAVED,0,7*9-1
NEWPSWS  DC    X'00080000',A(EXTERNAL),X'00080000',A(CALL)
         DC    X'00080000',A(PROGRAM),X'000A0000',A(0)
         DC    X'00080000',A(INOUT)
START    DC    X'00080000',A(DISPATCH)
USERPSW  DC    X'07890000',A(USER)
IDLEPSW  DC    X'030A0000',A(0)
SHUTDOWN DC    A(0,REPORT)
NEVER    DC    2F'-1'
SLICE    DC    A(0,500*4096)       Microseconds
RESUME   EQU   SAVED+64,8
WAKETIME EQU   SAVED+72,8
SPACE1   DC    A(SHARED),X'F0',AL3(PAGES)
SPACE2   DC    A(SHARED),X'F0',AL3(PAGES+32)
CONTROL  DC    X'00800C00'         4K pages, 64K segments, both timers
NAP      DC    A(2000*4096)
FAVOURED DC    A(TASK1)
HAND     DC    A(X'2000')
CURRENT  DS    F
COMING   DS    F
RESULTS  DC    2F'0'
PAGEINS  DC    F'0'
PAGEOUTS DC    F'0'
SLICES   DC    F'0'
ALARMS   DC    F'0'
TRAIL    DC    F'0'
INSEEK   DC    XL6'00',X'01',X'00',AL2(4096)
OUTSEEK  DC    XL6'00',X'01'
RECORD0  DC    XL5'00'
OWNERS   DC    6X'FF'              The slot in each frame
BUSY     DC    X'00'
KEYBITS  DS    X
DIGITS   DC    C'0123456789ABCDEF'
         FINISH
         END
