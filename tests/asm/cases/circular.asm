X       EQU Y+1                 ;! circular-definition
Y       EQU X
        DB X
