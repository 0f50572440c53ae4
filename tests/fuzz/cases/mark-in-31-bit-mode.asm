* jit360 fuzz case, format 1
* Under 31-bit addressing, EDMK and TRT turn off bit 0 of register 1.
*: model s370+hosted
*: limit 504
*: psw 0000000000000100
*: r1 89000000
CASE     START 0
         ORG   CASE+X'100'
         SAM31
         EDMK  X'200'(4),X'204'
         LR    3,1
         L     1,X'208'
         TRT   X'200'(4),X'200'
         DC    H'0'
         ORG   CASE+X'200'
         DC    X'40202020123C000089000000'
         END
