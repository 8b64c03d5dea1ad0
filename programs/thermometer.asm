; An LM35 on channel 0 of an MCP3008, read over SPI.
; Run: sim51 run thermometer.asm --part "mcp3008 ch0=25C" --at 1s:ch0=37C --for 2s

$INCLUDE (drivers/pt51.inc)

SELECT      EQU P1.4

            ORG 0
            LCALL LCD_INIT
            MOV SPCON,#7Fh      ; master, mode 1,1, 750 kHz
AGAIN:      CLR SELECT
            MOV A,#01h          ; the start bit
            LCALL EXCHANGE
            MOV A,#80h          ; channel 0, single-ended
            LCALL EXCHANGE
            ANL A,#03h
            MOV R3,A
            LCALL EXCHANGE
            SETB SELECT

; A step is 3300 / 1024 mV, and a millivolt is a tenth of a degree. That is 3 + 57/256 tenths.
            MOV R0,A
            MOV B,#57
            MUL AB
            MOV R2,B            ; low byte * 57 / 256
            MOV A,R0
            MOV B,#3
            MUL AB
            LCALL ADD_LOW       ; + low byte * 3
            MOV R1,B
            MOV A,R3
            MOV B,#57
            MUL AB
            LCALL ADD_LOW       ; + high byte * 57
            MOV A,R3
            RL A
            ADD A,R3            ; + high byte * 3 * 256
            ADD A,R1
            ADD A,B
            MOV R3,A

            MOV A,#80h
            LCALL LCD_COMMAND
            MOV R4,#4
            MOV R5,#1
            LCALL LCD_NUMBER
            MOV DPTR,#UNIT
            LCALL LCD_PRINT
            MOV R7,#250
            LCALL WAIT_MS
            SJMP AGAIN

; Adds A to R2, and carries into B.
ADD_LOW:    ADD A,R2
            MOV R2,A
            JNC ADDED
            INC B
ADDED:      RET

; Sends A, and returns the byte that came back meanwhile.
EXCHANGE:   MOV SPDAT,A
BUSY:       MOV A,SPSTA
            JNB ACC.7,BUSY
            MOV A,SPDAT
            RET

UNIT:       DB 0DFh,"C",0       ; 0DFh is the LCD's degree sign

$INCLUDE (drivers/delay.inc)
$INCLUDE (drivers/lcd_8bit.inc)
$INCLUDE (drivers/lcd_text.inc)
            END
