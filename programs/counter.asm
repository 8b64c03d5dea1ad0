; Counts in tenths on a 20x4 panel over four wires, with a fixed-point number routine.
; Run: sim51 run counter.asm --board boards/pt51_20x4.toml --for 2s

$INCLUDE (drivers/pt51.inc)

COUNT       DATA 30h            ; 16 bits, low byte first

            ORG 0
            MOV SP,#3Fh
            LCALL LCD_INIT
            MOV DPTR,#TITLE
            LCALL LCD_PRINT
            MOV A,#3            ; a fixed example, on the last row
            MOV B,#0
            LCALL LCD_MOVE
            MOV R3,#HIGH 12345
            MOV R2,#LOW 12345
            MOV R4,#6
            MOV R5,#3
            LCALL LCD_NUMBER
            MOV COUNT,#0
            MOV COUNT+1,#0

NEXT:       INC COUNT
            MOV A,COUNT
            JNZ SHOW
            INC COUNT+1
SHOW:       MOV A,#1
            MOV B,#0
            LCALL LCD_MOVE
            MOV R3,COUNT+1
            MOV R2,COUNT
            MOV R4,#5
            MOV R5,#1
            LCALL LCD_NUMBER
            MOV R7,#100
            LCALL WAIT_MS
            SJMP NEXT

TITLE:      DB "Counter",0

$INCLUDE (drivers/delay.inc)
$INCLUDE (drivers/lcd_4bit.inc)
$INCLUDE (drivers/lcd_text.inc)
            END
