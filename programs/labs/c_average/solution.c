// Leaves the average of the four readings in `average`.

unsigned int readings[4];
unsigned int average;

void main(void)
{
    unsigned long sum = 0;
    unsigned char i;
    for (i = 0; i < 4; i++)
        sum += readings[i];
    average = sum / 4;
    while (1);
}
