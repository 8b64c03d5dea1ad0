// Minutes, seconds and tenths. Try --measure P1.7: the pin is high for the 100 ms wait.

#include "lcd.h"

sbit PROBE = P1^7;
unsigned int minutes, tenths;

void main(void)
{
    lcd_init();
    lcd_print("Clock");
    while (1) {
        PROBE = 0;
        lcd_move(1, 0);
        lcd_number(minutes, 2, 0);
        lcd_write(':');
        lcd_number(tenths, 3, 1);
        if (++tenths == 600) {
            tenths = 0;
            minutes++;
        }
        PROBE = 1;
        wait_ms(100);
    }
}
