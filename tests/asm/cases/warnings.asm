        MOV A,#00110000H        ;= 74 00 ;! binary-without-b: 00110000B
        MOV A,#00001010         ;= 74 F2 ;! binary-without-b
        MOV A,#00000001         ;= 74 01
        MOV R0,#300             ;= 78 2C ;! value-cut: cut to 44
        MOV DPTR,#70000         ;= 90 11 70 ;! value-cut
        SETB P1                 ;= D2 90 ;! byte-used-as-bit: P1.0
        MOV A,P1.1              ;= E5 91 ;! bit-used-as-byte
        DB 1 SHL 2 + 1          ;= 08 ;! depends-on-dialect: 5 in ASEM-51
        DB 6 OR 1 AND 2         ;= 02 ;! depends-on-dialect
        DB "°"                  ;= C2 B0 ;! not-ascii: 0DFh
        DB "\0"                 ;= 5C 30 ;! backslash-in-string
        ORG 2
        NOP                     ;= 00 ;! overlap: warnings.asm:2
        NOP                     ;= 00
        END
        RET                     ;! after-end
