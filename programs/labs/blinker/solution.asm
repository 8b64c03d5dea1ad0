; LED 1 blinks at 50 Hz, or at 100 Hz while switch 1 is on. LED 2 shows the switch.

            ORG 0
            MOV P1,#0Fh         ; LEDs off, and the switches as inputs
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
