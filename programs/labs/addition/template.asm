; ADD16 adds the numbers at 60h-61h and 62h-63h, high byte first.
; It leaves the sum at 64h-65h and the carry in C, and keeps R0 to R7.

            ORG 0
            LCALL ADD16
            SJMP $

ADD16:      ; your code goes here
            RET
            END
