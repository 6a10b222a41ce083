#include <stdio.h>
static long steps(double a, double b) {
    long k = 0;
    for (double x = 0, y = 0; k < 200 && x * x + y * y < 4; k++) {
        double next = x * x - y * y + a;
        y = 2 * x * y + b;
        x = next;
    }
    return k;
}
int main(void) {
    long n, total = 0;
    if (scanf("%ld", &n) != 1) return 1;
    for (long r = 0; r < n; r++)
        for (long c = 0; c < n; c++) total += steps(c * 3.0 / n - 2, r * 2.0 / n - 1);
    printf("%ld\n", total);
}
