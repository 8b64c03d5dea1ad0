; Takes the whole period for each half of it.

            ORG 0
            MOV P1,#0Fh         ; LEDs off, and the switches as inputs
BLINK:      CPL P1.4
            MOV C,P1.0
            CPL C
            MOV P1.5,C
            MOV R7,#80
            JNC WAIT
            MOV R7,#40
WAIT:       MOV R6,#248         ; a quarter of a millisecond
            DJNZ R6,$
            DJNZ R7,WAIT
            SJMP BLINK
            END
