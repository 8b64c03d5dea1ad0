; A lock that opens for the four keys 5, 1, A, #.
; Run: sim51 run keypad_lock.asm --part "keypad bounce=5ms" --at "100ms:key=51A#" --for 2s

$INCLUDE (drivers/pt51.inc)

KEYPAD      EQU P3              ; rows on pins 4-7; columns on pins 3 down to 0
MISTAKES    DATA 30h

            ORG 0
            LCALL LCD_INIT
            MOV DPTR,#PROMPT
            LCALL LCD_PRINT
            MOV MISTAKES,#0
            MOV R0,#0
NEXT:       LCALL GET_KEY
            MOV B,A
            MOV A,R0
            MOV DPTR,#SECRET
            MOVC A,@A+DPTR
            XRL A,B
            ORL MISTAKES,A      ; say nothing until the end
            MOV A,#'*'
            LCALL LCD_WRITE
            INC R0
            CJNE R0,#4,NEXT
            MOV A,#0C0h
            LCALL LCD_COMMAND
            MOV DPTR,#OPEN
            MOV A,MISTAKES
            JZ VERDICT
            MOV DPTR,#WRONG
VERDICT:    LCALL LCD_PRINT
            SJMP $

; Waits for a new key, and returns its character in A.
GET_KEY:    MOV KEYPAD,#0Fh     ; all rows low: any key pulls its column down
RELEASE:    LCALL SETTLE
            CJNE A,#0Fh,RELEASE
PRESS:      MOV A,KEYPAD
            CJNE A,#0Fh,PRESSED
            SJMP PRESS
PRESSED:    LCALL SETTLE
            MOV R1,#0           ; the key's number
            MOV R2,#11101111b
SCAN_ROW:   MOV KEYPAD,R2       ; one row low
            MOV A,KEYPAD
            SWAP A              ; column 0 into bit 7
            MOV R3,#4
SCAN_KEY:   RLC A
            JNC FOUND
            INC R1
            DJNZ R3,SCAN_KEY
            MOV A,R2
            RL A
            MOV R2,A
            CJNE R1,#16,SCAN_ROW
            SJMP GET_KEY        ; it was only a bounce
FOUND:      MOV A,R1
            MOV DPTR,#LEGEND
            MOVC A,@A+DPTR
            RET

; Reads the keypad once its contacts have stopped bouncing.
SETTLE:     MOV R7,#20
            LCALL WAIT_MS
            MOV A,KEYPAD
            RET

LEGEND:     DB "123A456B789C*0#D"
SECRET:     DB "51A#"
PROMPT:     DB "Code: ",0
OPEN:       DB "Open",0
WRONG:      DB "Wrong code",0

$INCLUDE (drivers/delay.inc)
$INCLUDE (drivers/lcd_8bit.inc)
$INCLUDE (drivers/lcd_text.inc)
            END
