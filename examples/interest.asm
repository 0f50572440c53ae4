* Pays a month's interest on a million accounts, and prints the total.
* docs/tuning.md makes it faster.
INTEREST PROLOG
         L     R3,=F'1000000'
NEXT     AP    BALANCE,=P'137'     the next account's, in cents
         BAL   R9,MONTH
         AP    TOTAL,EARNED
         BCT   R3,NEXT
         ED    LINE,TOTAL
         XPRNT LINE,L'LINE
         EPILOG
*
* EARNED = BALANCE * RATE, rounded to a cent
MONTH    ZAP   WORK,BALANCE
         MP    WORK,RATE
         AP    WORK,HALF
         DP    WORK,SCALE
         ZAP   EARNED,WORK(L'WORK-L'SCALE)
         BR    R9
*
RATE     DC    P'0.003750000000'
HALF     DC    P'500000000000'
SCALE    DC    P'1000000000000'
BALANCE  DC    PL5'10000.00'
EARNED   DS    PL5
TOTAL    DC    PL7'0'
WORK     DS    PL16
LINE     DC    X'4020206B2020206B2020206B2021204B2020'
         END
