* jit360 fuzz case, format 1
* Seed 1221, case 122016
*: model s370+hosted
*: storage 65536
*: host-level portable
*: hot-threshold 0
*: patience 16
*: caution 0
*: region-size 200
*: compact 0
*: code-cache 1048576
*: interruptions intercept
*: limit 502
*: psw 0000000000000104
*: r1 FF000000
*: r8 00000104
CASE     START 0
         ORG   CASE+X'104'
         SAM31                                        000104
         TRTR  2816(5,8),2817(8)                      000106
         ORG   CASE+X'C05'
         DC    X'5C'                                  000C05
         END
