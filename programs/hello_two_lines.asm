; Two lines of text on the 8052.com tutorial's wiring.
; Run: sim51 run hello_two_lines.asm --board tutorial

LCD_DATA    EQU P1
LCD_RS      EQU P3.6
LCD_RW      EQU P3.5
LCD_E       EQU P3.7

            ORG 0
            LCALL LCD_INIT
            MOV DPTR,#FIRST
            LCALL LCD_PRINT
            MOV A,#1            ; row 2 does not follow on from row 1, so go there
            MOV B,#10
            LCALL LCD_MOVE
            MOV DPTR,#SECOND
            LCALL LCD_PRINT
            SJMP $

FIRST:      DB "HELLO",0
SECOND:     DB "WORLD",0

$INCLUDE (drivers/lcd_8bit.inc)
$INCLUDE (drivers/lcd_text.inc)
            END
