; Asks for a name over the UART, then greets it there and on the LCD.
; Run: sim51 run dialogue.asm --serial-in "World\r"

$INCLUDE (drivers/pt51.inc)

BUFFER      DATA 30h            ; up to 16 characters
CR          EQU 13
LF          EQU 10

            ORG 0
            LCALL LCD_INIT
            MOV A,#BAUD_9600
            LCALL UART_INIT
            MOV DPTR,#QUESTION
            LCALL UART_PRINT
            MOV R0,#BUFFER
LISTEN:     LCALL UART_GET
            CJNE A,#CR,KEEP
            SJMP GREET
KEEP:       MOV @R0,A
            LCALL UART_PUT      ; echo it, since a terminal shows only what it receives
            INC R0
            CJNE R0,#BUFFER+16,LISTEN

GREET:      MOV @R0,#0
            MOV DPTR,#ANSWER
            LCALL UART_PRINT
            MOV DPTR,#HELLO
            LCALL LCD_PRINT
            MOV A,#0C0h
            LCALL LCD_COMMAND
            MOV R0,#BUFFER
REPEAT:     MOV A,@R0
            JZ DONE
            LCALL UART_PUT
            LCALL LCD_WRITE
            INC R0
            SJMP REPEAT
DONE:       SJMP DONE

QUESTION:   DB "Name? ",0
ANSWER:     DB CR,LF
HELLO:      DB "Hello, ",0

$INCLUDE (drivers/lcd_8bit.inc)
$INCLUDE (drivers/lcd_text.inc)
$INCLUDE (drivers/uart.inc)
            END
