; A line longer than the screen, scrolled by shifting the display rather than rewriting it.
; Run: sim51 run scroll.asm --for 3s

$INCLUDE (drivers/pt51.inc)

            ORG 0
            LCALL LCD_INIT
            MOV DPTR,#MESSAGE   ; each line has 40 cells, and the screen is a window on 16
            LCALL LCD_PRINT
NEXT:       MOV R7,#250
            LCALL WAIT_MS
            MOV A,#18h          ; move the text left
            LCALL LCD_COMMAND
            SJMP NEXT

MESSAGE:    DB "The screen is a window on 40 cells.",0

$INCLUDE (drivers/delay.inc)
$INCLUDE (drivers/lcd_8bit.inc)
$INCLUDE (drivers/lcd_text.inc)
            END
