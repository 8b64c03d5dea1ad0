        .equ size, 4
        .flag ready, 0x20.1
        .org 0x10
start:  mov a, #size << 1       ;= 74 08
        sjmp *                  ;= 80 FE
        anl c, !ready           ;= B0 01
        movc a, @dptr+a         ;= 93
        .db "a\r\n\0", '\''     ;= 61 0D 0A 00 27
        .byte start & 255       ;= 10
        .skip 2
        .word start             ;= 00 10
        .db 1 << 2 + 1          ;= 05 ;! depends-on-dialect
        .db 6 | 1 & 2           ;= 02 ;! depends-on-dialect
