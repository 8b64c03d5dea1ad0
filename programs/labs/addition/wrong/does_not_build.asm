; Uses an instruction that does not exist.

            ORG 0
            LCALL ADD16
            SJMP $

ADD16:      ADD 61h,63h
            RET
            END
