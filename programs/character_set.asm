; What the LCD shows for codes 0-19 and 48-67: numbers are not digits.
; Run: sim51 run character_set.asm --board boards/pt51_20x4.toml

$INCLUDE (drivers/pt51.inc)

            ORG 0
            LCALL LCD_INIT
            CLR A               ; 0-15 are the custom characters, which start as noise
            LCALL TWENTY        ; sim51: ignore lcd-raw-number
            MOV A,#1
            MOV B,#0
            LCALL LCD_MOVE
            MOV A,#48           ; the digits start here
            LCALL TWENTY
            SJMP $

; Writes twenty codes, from A upwards.
TWENTY:     MOV R0,#20
NEXT:       LCALL LCD_WRITE
            INC A
            DJNZ R0,NEXT
            RET

$INCLUDE (drivers/delay.inc)
$INCLUDE (drivers/lcd_4bit.inc)
$INCLUDE (drivers/lcd_text.inc)
            END
