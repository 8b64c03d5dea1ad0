; An LCD on eight data wires with RW grounded, so each write is followed by a fixed wait.
; Needs LCD_DATA, LCD_RS, LCD_E and delay.inc. Every routine changes R6 and R7.

; Two lines, display on, no cursor, cleared. Changes A.
LCD_INIT:       MOV LCD_DATA,#0     ; E is high from reset; let its first fall send command 0,
                CLR LCD_RS          ; which does nothing
                CLR LCD_E
                MOV R7,#20          ; the module's own start-up
                LCALL WAIT_MS
                MOV A,#38h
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
LCD_SEND:       MOV LCD_DATA,A
                SETB LCD_E
                CLR LCD_E
                MOV R6,#CYCLES_PER_MS / 40  ; 50 us; a write takes 37
                DJNZ R6,$
                RET
