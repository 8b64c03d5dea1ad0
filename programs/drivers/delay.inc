; Delays by counting. Needs CYCLES_PER_MS.

; Waits R7 milliseconds (0 means 256). Changes R6 and R7.
WAIT_MS:        MOV R6,#(CYCLES_PER_MS - 8) / 8     ; these 6 cycles and the 2 of the last DJNZ
                REPT 5                              ; make up the missing 8
                NOP
                ENDM
WAIT_MS_LOOP:   REPT 6                              ; 8 cycles each time round
                NOP
                ENDM
                DJNZ R6,WAIT_MS_LOOP
                DJNZ R7,WAIT_MS
                RET
