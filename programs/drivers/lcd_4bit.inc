; An LCD on the upper four pins of LCD_DATA, with fixed waits. The lower four are left alone.
; Needs LCD_DATA, LCD_RS, LCD_RW, LCD_E and delay.inc. Every routine changes R6 and R7.

; Two lines, display on, no cursor, cleared. Changes A.
LCD_INIT:       CLR LCD_RS          ; E is high from reset; let its first fall be a status read
                CLR LCD_E
                CLR LCD_RW
                MOV R7,#15
                LCALL WAIT_MS
                MOV A,#30h          ; three of these reach 8-bit mode from any state
                LCALL LCD_WAKE
                LCALL LCD_WAKE
                LCALL LCD_WAKE
                MOV A,#20h          ; and this one leaves it
                LCALL LCD_WAKE
                MOV A,#28h
                LCALL LCD_COMMAND
                MOV A,#0Ch
                LCALL LCD_COMMAND
                MOV A,#01h          ; and on into LCD_COMMAND

; Sends A as a command.
LCD_COMMAND:    CLR LCD_RS
                LCALL LCD_SEND
                MOV R7,#2           ; clear and home take 1.52 ms
                LJMP WAIT_MS

; Sends A as a character.
LCD_WRITE:      SETB LCD_RS
LCD_SEND:       LCALL LCD_NIBBLE    ; the high half first
                SWAP A
                LCALL LCD_NIBBLE
                SWAP A
                MOV R6,#CYCLES_PER_MS / 40  ; 50 us; a write takes 37
                DJNZ R6,$
                RET

LCD_WAKE:       LCALL LCD_NIBBLE
                MOV R7,#5
                LJMP WAIT_MS

; Clocks in the upper half of A.
LCD_NIBBLE:     PUSH ACC
                ANL A,#0F0h
                ANL LCD_DATA,#0Fh
                ORL LCD_DATA,A
                SETB LCD_E
                CLR LCD_E
                POP ACC
                RET
