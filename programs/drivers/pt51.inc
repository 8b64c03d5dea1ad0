; The Pt-51's pins and speed, for the drivers in this folder.

LCD_DATA        EQU P2
LCD_RS          EQU P0.0
LCD_RW          EQU P0.1
LCD_E           EQU P0.2
CYCLES_PER_MS   EQU 2000        ; 24 MHz / 12
