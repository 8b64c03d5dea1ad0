#include <at89c5131.h>
#define LED P1.4
#define TWICE(x) ((x) * 2)
LOAD    MACRO WHERE, WHAT
        MOV WHERE,WHAT
        ENDM
WAIT    MACRO N
        LOCAL AGAIN
        MOV R7,#N
AGAIN:  DJNZ R7,AGAIN
        ENDM
FETCH   MACRO OP, REG
        OP A,@REG
        ENDM
MAYBE   MACRO X
        IFB <X>
        EXITM
        ENDIF
        DB X
        ENDM
NAMED   MACRO L, N
L:      DB "&N", R&N&X
        ENDM
R5X     EQU 9
        LOAD R1,#5              ;= 79 05
        WAIT 3                  ;= 7F 03 DF FE
HERE:   WAIT 4                  ;= 7F 04 DF FE
        FETCH ADD,R1            ;= 27
        MAYBE
        MAYBE <1,2>             ;= 01 02
        NAMED THERE,%2+3        ;= 35 09
        REPT 3                  ;= 00 00 00
        NOP
        ENDM
        IRP REG,<R1,R2>         ;= 09 0A
        INC REG
        ENDM
        IRPC N,12               ;= 01 02
        DB N
        ENDM
        SETB LED                ;= D2 94
        DB TWICE(TWICE(1)+1)    ;= 06
        IF THERE - HERE = 7
        DB 1                    ;= 01
        IF 0
        this is skipped
        ELSEIF 1
        DB 2                    ;= 02
        ELSE
        DB 3
        ENDIF
        ENDIF
#if defined(LED) && !UNKNOWN
        DB 4                    ;= 04
#else
        DB 5
#endif
$SET (FAST)
$IF (FAST)
        DB 6                    ;= 06
$ENDIF
sfr PORT = 0x90;
sbit PIN = PORT^2;
        CLR PIN                 ;= C2 92
