RESET:  SJMP EXIT               ;= 80 00
EXIT :SJMP timer0               ;= 80 00
TIMER0: SJMP DATA               ;= 80 00
DATA:   SJMP NAME               ;= 80 00
NAME:   SJMP SUB                ;= 80 00
SUB:    SJMP END                ;= 80 00
END:    SJMP LOW                ;= 80 00
LOW:    SJMP B                  ;= 80 00
B:      MOV B,#LOW B            ;= 75 F0 10
T0:     JB T0,T0                ;= 20 B4 FD
ADD:    ACALL ADD               ;= 11 16
        END RESET
