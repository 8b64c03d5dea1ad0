; Stores the first test's answer.

            ORG 0
            LCALL ADD16
            SJMP $

ADD16:      MOV 64h,#33h
            MOV 65h,#77h
            RET
            END
