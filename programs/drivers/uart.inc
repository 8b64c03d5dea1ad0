; The UART by polling, clocked by timer 1.

BAUD_9600       EQU -13             ; at 24 MHz the rate is 125000 / -reload

; Starts it with the timer reload in A.
UART_INIT:      MOV TH1,A
                MOV TL1,A
                ANL TMOD,#0Fh
                ORL TMOD,#20h       ; timer 1 reloads itself
                ORL PCON,#80h       ; SMOD doubles the rate
                MOV SCON,#50h       ; 8 bits, receiver on
                SETB TR1
                RET

; Waits for a byte, and returns it in A.
UART_GET:       JNB RI,$
                MOV A,SBUF
                CLR RI
                RET

; Sends A.
UART_PUT:       MOV SBUF,A
                JNB TI,$
                CLR TI
                RET

; Sends the text at DPTR, up to a zero. Changes A and DPTR.
UART_PRINT:     CLR A
                MOVC A,@A+DPTR
                INC DPTR
                JZ UART_PRINT_END
                LCALL UART_PUT
                SJMP UART_PRINT
UART_PRINT_END: RET
