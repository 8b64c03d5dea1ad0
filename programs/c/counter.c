// Counts in tenths, with a fixed-point number routine.

#include "lcd.h"

unsigned int count;

void main(void)
{
    lcd_init();
    lcd_print("Counter");
    while (1) {
        count++;
        lcd_move(1, 0);
        lcd_number(count, 5, 1);
        wait_ms(100);
    }
}
