// Keeps the sum in 16 bits, where it overflows.

unsigned int readings[4];
unsigned int average;

void main(void)
{
    unsigned int sum = 0;
    unsigned char i;
    for (i = 0; i < 4; i++)
        sum += readings[i];
    average = sum / 4;
    while (1);
}
