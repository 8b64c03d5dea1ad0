$NOMOD51
$INCLUDE (89S8253.MCU)
$PAGEWIDTH (120)
BACK:   JMP NEAR                ;= 02 00 0A
        CALL NEAR               ;= 12 00 0A
        JMP BACK                ;= 80 F8
        CALL BACK               ;= 11 00
NEAR:   MOV SPCR,A              ;= F5 D5
        DB 1 SHL 2 + 1          ;= 05 ;! depends-on-dialect: 8 in Keil
        DB 6 OR 1 AND 2         ;= 06 ;! depends-on-dialect
        END
