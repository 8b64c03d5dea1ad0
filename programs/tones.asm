; Plays a scale on a speaker, with timer 2 making each half wave.
; Run: sim51 run tones.asm --part speaker

$INCLUDE (drivers/pt51.inc)

SPEAKER     EQU P0.7

            ORG 0
            LJMP MAIN

            ORG 2Bh             ; timer 2 has reloaded itself
            CLR TF2
            CPL SPEAKER
            RETI

MAIN:       MOV IE,#0A0h
            MOV DPTR,#SCALE
            MOV R0,#8
NOTE:       CLR A
            MOVC A,@A+DPTR
            MOV RCAP2H,A
            MOV TH2,A
            INC DPTR
            CLR A
            MOVC A,@A+DPTR
            MOV RCAP2L,A
            MOV TL2,A
            INC DPTR
            SETB TR2
            MOV R7,#250
            LCALL WAIT_MS
            CLR TR2
            DJNZ R0,NOTE
            SJMP $

; Half a wave of f hertz is 1 000 000 / f cycles: 240, 270, 300, 320, 360, 400, 450 and 480 Hz.
SCALE:      DW -4167, -3704, -3333, -3125, -2778, -2500, -2222, -2083

$INCLUDE (drivers/delay.inc)
            END
