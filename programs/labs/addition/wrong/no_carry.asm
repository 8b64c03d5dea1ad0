; Loses the carry from the low bytes.

            ORG 0
            LCALL ADD16
            SJMP $

ADD16:      MOV A,61h
            ADD A,63h
            MOV 65h,A
            MOV A,60h
            ADD A,62h
            MOV 64h,A
            RET
            END
