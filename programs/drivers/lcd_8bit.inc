; An LCD on eight data wires, waiting on the busy flag. Needs LCD_DATA, LCD_RS, LCD_RW and LCD_E.

; Two lines, display on, no cursor, cleared. Changes A.
LCD_INIT:       CLR LCD_RS          ; E is high from reset; let its first fall be a status read
                CLR LCD_E
                MOV A,#38h
                LCALL LCD_COMMAND
                MOV A,#0Ch
                LCALL LCD_COMMAND
                MOV A,#01h          ; and on into LCD_COMMAND

; Sends A as a command.
LCD_COMMAND:    LCALL WAIT_LCD
                SJMP LCD_SEND

; Sends A as a character.
LCD_WRITE:      LCALL WAIT_LCD
                SETB LCD_RS
LCD_SEND:       CLR LCD_RW
                MOV LCD_DATA,A
                SETB LCD_E
                CLR LCD_E
                RET

; Returns when the LCD is ready, with RS low.
WAIT_LCD:       MOV LCD_DATA,#0FFh  ; ones, so that the LCD can pull the pins down
                CLR LCD_RS
                SETB LCD_RW
                SETB LCD_E
                JB LCD_DATA.7,$     ; the flag is live while E stays high
                CLR LCD_E
                RET
