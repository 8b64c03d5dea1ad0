; Each switch that is on lights the LED above it.
; Run: sim51 run switches.asm --at 1s:SW1=on --at 1s:SW3=on --for 2s

            ORG 0
COPY:       MOV A,P1            ; a switch that is on reads 0
            CPL A
            SWAP A              ; the LEDs are the upper four pins
            ORL A,#0Fh          ; ones, so that the switches stay inputs
            MOV P1,A
            SJMP COPY
            END
