#include <stdio.h>
static long times(long x, long y) { return x * y / 65536; }
static long steps(long a, long b) {
    long x = 0, y = 0, k = 0;
    for (; k < 200; k++) {
        long u = times(x, x), v = times(y, y);
        if (u + v >= 262144) break;
        y = times(x, y) * 2 + b;
        x = u - v + a;
    }
    return k;
}
int main(void) {
    long n, total = 0;
    if (scanf("%ld", &n) != 1) return 1;
    for (long r = 0; r < n; r++)
        for (long c = 0; c < n; c++) total += steps(c * 196608 / n - 131072, r * 131072 / n - 65536);
    printf("%ld\n", total);
}
