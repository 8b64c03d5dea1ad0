; Two centred rows.

$INCLUDE (pt51.inc)

            ORG 0
            LCALL LCD_INIT
            MOV A,#84h
            LCALL LCD_COMMAND
            MOV DPTR,#FIRST
            LCALL LCD_PRINT
            MOV A,#0C2h
            LCALL LCD_COMMAND
            MOV DPTR,#SECOND
            LCALL LCD_PRINT
            SJMP $

FIRST:      DB "Welcome",0
SECOND:     DB "to the 8051",0

$INCLUDE (lcd_8bit.inc)
$INCLUDE (lcd_text.inc)
            END
