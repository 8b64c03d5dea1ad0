; Minutes, seconds and tenths. Timer 0 makes each loop exactly 100 ms, which P1.7 lets you measure.
; Run: sim51 run clock.asm --board boards/pt51_20x4.toml --for 62s --measure P1.7

$INCLUDE (drivers/pt51.inc)

PROBE       EQU P1.7            ; high while waiting, low while drawing
MINUTES     DATA 30h
SECONDS     DATA 31h
TENTHS      DATA 32h
TICKS       DATA 33h            ; 25 ms periods that have not been counted yet
RELOAD      EQU -(25 * CYCLES_PER_MS - 7)   ; the timer is stopped for 7 cycles to reload it

            ORG 0
            LJMP MAIN

            ORG 0Bh             ; timer 0
            PUSH ACC
            PUSH PSW
            CLR TR0
            MOV A,TL0           ; add rather than load, so that the time since the overflow counts
            ADD A,#LOW RELOAD
            MOV TL0,A
            MOV A,TH0
            ADDC A,#HIGH RELOAD
            MOV TH0,A
            SETB TR0
            INC TICKS
            POP PSW
            POP ACC
            RETI

MAIN:       MOV SP,#3Fh
            LCALL LCD_INIT
            MOV DPTR,#TITLE
            LCALL LCD_PRINT
            CLR A
            MOV MINUTES,A
            MOV SECONDS,A
            MOV TENTHS,A
            MOV TICKS,A
            MOV TMOD,#01h
            MOV TH0,#HIGH RELOAD
            MOV TL0,#LOW RELOAD
            MOV IE,#82h
            SETB TR0

LOOP:       CLR PROBE
            LCALL DRAW
            SETB PROBE
            MOV A,#4
            CJNE A,TICKS,$
            MOV TICKS,#0
            INC TENTHS
            MOV A,#10
            CJNE A,TENTHS,LOOP
            MOV TENTHS,#0
            INC SECONDS
            MOV A,#60
            CJNE A,SECONDS,LOOP
            MOV SECONDS,#0
            INC MINUTES
            SJMP LOOP

DRAW:       MOV A,#1
            MOV B,#0
            LCALL LCD_MOVE
            MOV R2,MINUTES
            LCALL TWO_DIGITS
            MOV A,#':'
            LCALL LCD_WRITE
            MOV R2,SECONDS
            LCALL TWO_DIGITS
            MOV R2,TENTHS
            MOV R4,#1
            MOV R5,#1
            LJMP LCD_NUMBER

TWO_DIGITS: MOV R3,#0
            MOV R4,#2
            MOV R5,#0
            LJMP LCD_NUMBER

TITLE:      DB "Clock",0

$INCLUDE (drivers/delay.inc)
$INCLUDE (drivers/lcd_4bit.inc)
$INCLUDE (drivers/lcd_text.inc)
            END
