$INCLUDE (nowhere.inc)          ;! include-not-found
        LCALL FROM_THE_INCLUDE
        A_MACRO_OF_ITS 1
