; Positions, text, numbers and custom characters, on top of any of the LCD drivers.

; Moves the cursor to row A, column B, both counted from 0. Changes A.
LCD_MOVE:       ADD A,#LCD_ROWS - LCD_MOVE_BASE
                MOVC A,@A+PC
LCD_MOVE_BASE:  ADD A,B
                LJMP LCD_COMMAND
LCD_ROWS:       DB 80h, 0C0h, 94h, 0D4h     ; rows 2 and 3 are those of a 20x4

; Writes the text at DPTR, up to a zero. Changes A and DPTR.
LCD_PRINT:      CLR A
                MOVC A,@A+DPTR
                INC DPTR
                JZ LCD_PRINT_END
                LCALL LCD_WRITE
                SJMP LCD_PRINT
LCD_PRINT_END:  RET

; Draws custom characters from the first on: B bytes from DPTR, eight rows for each.
; Leaves the cursor at the top left. Changes A, B and DPTR.
LCD_GLYPHS:     MOV A,#40h
                LCALL LCD_COMMAND
LCD_GLYPH_ROW:  CLR A
                MOVC A,@A+DPTR
                INC DPTR
                LCALL LCD_WRITE
                DJNZ B,LCD_GLYPH_ROW
                MOV A,#80h          ; or the next text would go into CGRAM too
                LJMP LCD_COMMAND

; Writes the 16-bit number R3:R2 with R4 digits, R5 of them after a point:
; 12345 with 6 and 3 gives 012.345. Changes A, B and R1 to R4.
LCD_NUMBER:     MOV A,R4
                MOV R1,A
LCD_DIGIT_IN:   LCALL DIVIDE_BY_10  ; the digits come out last first, so stack them
                PUSH B
                DJNZ R1,LCD_DIGIT_IN
LCD_DIGIT_OUT:  MOV A,R4
                XRL A,R5
                JNZ LCD_DIGIT
                MOV A,#'.'
                LCALL LCD_WRITE
LCD_DIGIT:      POP ACC
                ADD A,#'0'
                LCALL LCD_WRITE
                DJNZ R4,LCD_DIGIT_OUT
                RET

; Divides R3:R2 by 10, leaving the remainder in B. Long division, a nibble at a time.
DIVIDE_BY_10:   MOV A,R3
                MOV B,#10
                DIV AB
                MOV R3,A
                MOV A,R2
                SWAP A
                LCALL DIVIDE_NIBBLE
                SWAP A
                XCH A,R2
                LCALL DIVIDE_NIBBLE
                ORL A,R2
                MOV R2,A
                RET

; Divides 16 * B plus the low nibble of A by 10.
DIVIDE_NIBBLE:  ANL A,#0Fh
                XCH A,B
                SWAP A
                ORL A,B
                MOV B,#10
                DIV AB
                RET
