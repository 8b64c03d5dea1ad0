        JZ FAR                  ;! jump-out-of-range: 3 bytes too far
        JZ FAR-1
        DS 128
FAR:    DJNZ R0,0               ;! jump-out-of-range: put an LJMP
        SJMP 0                  ;! jump-out-of-range: Use LJMP
        ORG 7FEh
        AJMP 7F0h               ;! jump-out-of-range: another 2 KB page
        DSEG AT 30h
        NOP                     ;! wrong-segment
        CSEG AT 0FFFFh
        LJMP 0                  ;! out-of-memory
