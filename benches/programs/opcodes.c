#include <stdio.h>
static long code[23];
int main(void) {
    long n;
    if (scanf("%ld", &n) != 1) return 1;
    long a = 1, b = 0, p = 0;
    for (long i = 0; i < 23; i++) code[i] = i * 7 % 16;
    for (; n > 0; n--) {
        switch (code[p]) {
        case 0: a += 1; break;
        case 1: a %= 1002; break;
        case 2: b = (a + b) % 9; break;
        case 3: a += b * 3; break;
        case 4: a += 5; break;
        case 5: a %= 1006; break;
        case 6: b = (a + b) % 13; break;
        case 7: a += b * 7; break;
        case 8: a += 9; break;
        case 9: a %= 1010; break;
        case 10: b = (a + b) % 17; break;
        case 11: a += b * 11; break;
        case 12: a += 13; break;
        case 13: a %= 1014; break;
        case 14: b = (a + b) % 21; break;
        case 15: a += b * 15; break;
        }
        if (++p == 23) p = 0;
    }
    printf("%ld\n", a);
}
