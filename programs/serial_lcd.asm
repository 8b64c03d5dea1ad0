; A serial LCD: shows what arrives at the UART, and obeys control codes.
; Run: sim51 run serial_lcd.asm --serial-in "\x0cHello\rworld" --for 1s
;
;    1  home                    8  backspace             2 x y       go to column x, row y
;    4  hide the cursor        11  up (the other row)   14, 15       shift the display left, right
;    5  underline cursor       12  clear                 7 n rows    draw custom character n (8 bytes)
;    6  blinking cursor        13  start of next row    16-23        show custom character 0-7
;
; The EEPROM holds the settings. Where it is erased, the defaults apply.
;    0  the timer reload for the baud rate: --set eeprom:0=-26 gives 4800
;    1  the splash screen, up to a 0 or 0FFh

$INCLUDE (drivers/pt51.inc)

COLUMN      DATA 30h
ROW         DATA 31h
COLUMNS     EQU 16
EEE         EQU 02h             ; in EECON: MOVX reaches the EEPROM

            ORG 0
            MOV SP,#3Fh
            LCALL LCD_INIT
            LCALL HOME
            ORL EECON,#EEE
            LCALL SPLASH
            MOV DPTR,#0
            MOVX A,@DPTR
            CJNE A,#0FFh,START
            MOV A,#BAUD_9600
START:      LCALL UART_INIT
SERVE:      LCALL UART_GET
            LCALL OBEY
            SJMP SERVE

SPLASH:     MOV DPTR,#1
            MOVX A,@DPTR
            CJNE A,#0FFh,STORED
            MOV DPTR,#GREETING
            LCALL LCD_PRINT
            LJMP NEW_LINE
STORED:     JZ FINISHED
            PUSH DPL
            PUSH DPH
            LCALL OBEY
            POP DPH
            POP DPL
            INC DPTR
            MOVX A,@DPTR
            CJNE A,#0FFh,STORED
FINISHED:   RET

; Acts on the byte in A.
OBEY:       CJNE A,#16,$+3      ; only to set the carry if A is less
            JC CONTROL
            CJNE A,#24,$+3
            JNC SHOW
            ANL A,#7
SHOW:       LCALL LCD_WRITE
            INC COLUMN
            MOV A,COLUMN
            CJNE A,#COLUMNS,FINISHED
NEW_LINE:   MOV COLUMN,#0
OTHER_ROW:  XRL ROW,#1
PLACE:      MOV A,ROW
            MOV B,COLUMN
            LJMP LCD_MOVE

CONTROL:    RL A                ; each entry of the table is two bytes
            MOV DPTR,#ACTIONS
            JMP @A+DPTR
ACTIONS:    IRP ACTION,<FINISHED,HOME,GO_TO,FINISHED,HIDE,UNDERLINE,BLINK,DRAW>
            AJMP ACTION
            ENDM
            IRP ACTION,<BACKSPACE,FINISHED,FINISHED,OTHER_ROW,CLEAR,NEW_LINE,LEFT,RIGHT>
            AJMP ACTION
            ENDM

CLEAR:      MOV A,#01h
            SJMP FROM_START
HOME:       MOV A,#02h
FROM_START: MOV COLUMN,#0
            MOV ROW,#0
            LJMP LCD_COMMAND

SEND        MACRO COMMAND
            MOV A,#COMMAND
            LJMP LCD_COMMAND
            ENDM
HIDE:       SEND 0Ch
UNDERLINE:  SEND 0Eh
BLINK:      SEND 0Dh
LEFT:       SEND 18h
RIGHT:      SEND 1Ch

BACKSPACE:  MOV A,COLUMN
            JZ FINISHED
            DEC COLUMN
            LCALL PLACE
            MOV A,#' '
            LCALL LCD_WRITE
            LJMP PLACE

GO_TO:      LCALL UART_GET
            ANL A,#COLUMNS - 1
            MOV COLUMN,A
            LCALL UART_GET
            ANL A,#1
            MOV ROW,A
            LJMP PLACE

DRAW:       LCALL UART_GET
            ANL A,#7
            SWAP A              ; times 8, for its address in CGRAM
            RR A
            ORL A,#40h
            LCALL LCD_COMMAND
            MOV R0,#8
DRAW_ROW:   LCALL UART_GET
            LCALL LCD_WRITE
            DJNZ R0,DRAW_ROW
            LJMP PLACE

GREETING:   DB "Serial LCD",0

$INCLUDE (drivers/lcd_8bit.inc)
$INCLUDE (drivers/lcd_text.inc)
$INCLUDE (drivers/uart.inc)
            END
