BACK:   JMP NEAR                ;= 80 06
        JMP PAGE                ;= 21 00
        CALL NEAR               ;= 11 08
        JMP BACK                ;= 80 F8
NEAR:   JMP FAR                 ;= 02 08 00
        CALL FAR                ;= 12 08 00
        ORG 100h
PAGE:   JMP @A+DPTR             ;= 73
        ORG 7FEh
        AJMP FAR                ;= 01 00
FAR:    RET                     ;= 22
