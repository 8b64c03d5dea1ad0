// What the LCD shows for codes 0-15 and 48-63: numbers are not digits.

#include "lcd.h"

void main(void)
{
    unsigned char i;
    lcd_init();
    for (i = 0; i < 16; i++)
        lcd_write(i);               // the custom characters; sim51: ignore lcd-raw-number
    lcd_move(1, 0);
    for (i = 48; i < 64; i++)
        lcd_write(i);
    while (1);
}
