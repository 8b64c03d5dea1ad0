; HELLO WORLD on the Pt-51's LCD, waiting on the busy flag.

LCD_DATA    EQU P2
RS          EQU P0.0            ; 0 for a command, 1 for text
RW          EQU P0.1            ; 0 to write, 1 to read
EN          EQU P0.2            ; the LCD acts when this falls

            ORG 0
            LCALL POWER_UP
            CLR RS              ; every pin is high after reset, so
            CLR EN              ; make the first fall of EN a harmless status read
            MOV A,#38h          ; 8-bit bus, two lines
            LCALL COMMAND
            MOV A,#0Ch          ; display on, no cursor
            LCALL COMMAND
            MOV A,#01h          ; clear
            LCALL COMMAND

            MOV DPTR,#MESSAGE
NEXT:       CLR A
            MOVC A,@A+DPTR
            JZ DONE             ; a zero ends the text
            LCALL CHARACTER
            INC DPTR
            SJMP NEXT
DONE:       SJMP DONE

; Sends A as a command.
COMMAND:    CLR RS
            SJMP SEND

; Sends A as a character.
CHARACTER:  SETB RS
SEND:       CLR RW
            MOV LCD_DATA,A
            SETB EN
            CLR EN
            LCALL WAIT_LCD
            RET

; Returns when the LCD has finished.
WAIT_LCD:   MOV LCD_DATA,#0FFh  ; ones, so the LCD can pull
            CLR RS
            SETB RW             ; read the status
POLL:       SETB EN             ; the LCD drives the bus
            MOV A,LCD_DATA
            CLR EN
            JB ACC.7,POLL       ; DB7 is the busy flag
            RET

; The LCD needs 15 ms after power-on, and cannot be asked. This is 20 ms.
POWER_UP:   MOV R2,#80
PAUSE:      MOV R3,#250
            DJNZ R3,$
            DJNZ R2,PAUSE
            RET

MESSAGE:    DB "HELLO WORLD",0
            END
