DATA    EQU P1
DB0     EQU P1.0
COUNT   EQU R2
PTR     EQU R1
FLAG    BIT 21h.2
T2CON   DATA 0C9h
N       SET 1
N       SET N+1
        mov DATA,#38h           ;= 75 90 38
        SetB db0                ;= D2 90
        MOV COUNT,#N            ;= 7A 02
        MOV A,@ PTR             ;= E7
        MOV C,FLAG              ;= A2 0A
        MOV T2CON,A             ;= F5 C9
        MOV 30h,40h             ;= 85 40 30
        CPL A.7                 ;= B2 E7
        CLR DATA.3              ;= C2 93
        ANL C,/ACC.0            ;= B0 E0
        MOVC A,@A + DPTR        ;= 93
        PUSH A                  ;= C0 E0
        PUSH 0                  ;= C0 00
        USING 2
        POP AR3                 ;= D0 13
        MOV A,# "A"             ;= 74 41
        MOV A,'x'               ;= E5 78
        MOV A,#-3               ;= 74 FD
        MOV A,#-255             ;= 74 01
        MOV A,#';'              ;= 74 3B
        CLR 50h                 ;= C2 50
        DB 034, 22h, 42q, 100010b, 0x22, 0b100010, 34d ;= 22 22 22 22 22 22 22
        DB 'it''s', "a;b", 0,   ;= 69 74 27 73 61 3B 62 00
        DW 1234h, 'AB', -1      ;= 12 34 41 42 FF FF
        DB HIGH 1234h, LOW(65536-500), NOT 1, 7 MOD 4, 3 > 2 ;= 12 0C FE 03 FF
        NOP // it's a comment   ;= 00
        /* so is
        this */ INC /* and this */ A ;= 04
        SETB PXIL               ;= D2 BA
        MOV IEN0,#0             ;= 75 A8 00
        SJMP $+2                ;= 80 00
        END
Anything may follow END.
