#include <stdio.h>
static long f[100000];
int main(void) {
    long c, e = 0, s = 0;
    if (scanf("%ld", &c) != 1) return 1;
    c *= 14;
    for (long b = 0; b < c; b++) f[b] = 2000;
    for (c = c / 4 / 14 * 14; c > 0; c -= 2) {
        long d = 0;
        for (long b = c; b > 0; b--) {
            d = d * b + f[b] * 10000;
            f[b] = d % (2 * b - 1);
            d /= 2 * b - 1;
        }
        s += e + d / 10000;
        e = d % 10000;
    }
    printf("%ld\n", s);
}
