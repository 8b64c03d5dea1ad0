        NAME DEMO
PROG    SEGMENT CODE
VARS    SEGMENT DATA
FLAGS   SEGMENT BIT
?STACK  SEGMENT IDATA
        RSEG ?STACK
        DS 1
        RSEG VARS
TOTAL:  DS 2
        RSEG FLAGS
DONE:   DBIT 1
        DSEG AT 30h
FIRST:  DS 3
SECOND: DS 1
        BSEG AT 8
READY:  DBIT 1
        XSEG AT 100h
BUFFER: DS 16
        ISEG AT 80h
UPPER:  DS 1
        CSEG AT 0
        JMP START               ;= 02 00 03
        RSEG PROG
START:  MOV SP,#?STACK-1        ;= 75 81 80
        INC TOTAL+1             ;= 05 09
        SETB DONE               ;= D2 00
        MOV SECOND,#UPPER       ;= 75 33 80
        CLR READY               ;= C2 08
        MOV DPTR,#BUFFER        ;= 90 01 00
        JMP START               ;= 80 EF
        END
