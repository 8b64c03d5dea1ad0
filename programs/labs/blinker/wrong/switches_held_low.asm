; Writes zeros over the switch pins, so they can never be read.

            ORG 0
            MOV P1,#00h
BLINK:      CPL P1.4
            MOV C,P1.0
            CPL C
            MOV P1.5,C
            MOV R7,#40
            JNC WAIT
            MOV R7,#20
WAIT:       MOV R6,#248         ; a quarter of a millisecond
            DJNZ R6,$
            DJNZ R7,WAIT
            SJMP BLINK
            END
