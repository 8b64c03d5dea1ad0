INNER   MACRO X
        MOV R1,X                ;! bad-operands: in macro OUTER, used here
AGAIN:  NOP                     ;! duplicate-name: LOCAL AGAIN
        ENDM
OUTER   MACRO
        INNER R2
        ENDM
        OUTER
        OUTER
        OUTER 1                 ;! macro-arguments
