// The Pt-51's LCD, in Keil C.

#include <at89c5131.h>

sbit LCD_RS = P0^0;
sbit LCD_RW = P0^1;
sbit LCD_E = P0^2;
sbit LCD_BUSY = P2^7;

// Timer 1 counts each millisecond, so the time does not depend on the compiler.
void wait_ms(unsigned int count)
{
    TMOD = TMOD & 0x0F | 0x20;
    TH1 = TL1 = 256 - 200;          // 100 us at 24 MHz, reloaded by the timer itself
    TR1 = 1;
    for (count *= 10; count; count--) {
        while (!TF1);
        TF1 = 0;
    }
    TR1 = 0;
}

void lcd_send(unsigned char byte, bit is_text)
{
    P2 = 0xFF;                      // ones, so that the LCD can pull the pins down
    LCD_RS = 0;
    LCD_RW = 1;
    LCD_E = 1;
    while (LCD_BUSY);
    LCD_E = 0;
    LCD_RS = is_text;
    LCD_RW = 0;
    P2 = byte;
    LCD_E = 1;
    LCD_E = 0;
}

#define lcd_command(byte) lcd_send(byte, 0)
#define lcd_write(character) lcd_send(character, 1)
#define lcd_move(row, column) lcd_command(0x80 + 0x40 * (row) + (column))

void lcd_init(void)
{
    lcd_command(0x38);              // 8-bit bus, two lines
    lcd_command(0x0C);              // display on
    lcd_command(0x01);              // clear
}

void lcd_print(char *text)
{
    while (*text)
        lcd_write(*text++);
}

// 12345 with 6 digits and 3 decimals is 012.345.
void lcd_number(unsigned int value, unsigned char digits, unsigned char decimals)
{
    char text[8];
    unsigned char place;
    for (place = 0; place < digits; place++) {
        text[place] = '0' + value % 10;
        value /= 10;
    }
    while (digits) {
        if (digits == decimals)
            lcd_write('.');
        lcd_write(text[--digits]);
    }
}
