; Custom characters, and text at (x, y), with RW grounded and fixed delays.
; Run: sim51 run custom_characters.asm --lcd rw=gnd

$INCLUDE (drivers/pt51.inc)

HEART       EQU 8               ; codes 8-15 are the same as 0-7, and can go in a string
BATTERY     EQU 9

            ORG 0
            LCALL LCD_INIT
            MOV DPTR,#SHAPES
            MOV B,#16
            LCALL LCD_GLYPHS
            MOV A,#0            ; y
            MOV B,#4            ; x
            LCALL LCD_MOVE
            MOV DPTR,#MOTTO
            LCALL LCD_PRINT
            MOV A,#1
            MOV B,#12
            LCALL LCD_MOVE
            MOV DPTR,#CHARGE
            LCALL LCD_PRINT
            SJMP $

MOTTO:      DB "I ",HEART," 8051",0
CHARGE:     DB "50%",BATTERY,0
SHAPES:     DB 00000b, 01010b, 11111b, 11111b, 01110b, 00100b, 00000b, 00000b
            DB 01110b, 10001b, 10001b, 10001b, 11111b, 11111b, 11111b, 00000b

$INCLUDE (drivers/delay.inc)
$INCLUDE (drivers/lcd_8bit_timed.inc)
$INCLUDE (drivers/lcd_text.inc)
            END
