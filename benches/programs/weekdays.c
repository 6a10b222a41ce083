#include <stdio.h>
static int is_leap(long y) { return y % 4 == 0 && (y % 100 != 0 || y % 400 == 0); }
int main(void) {
    long n, s = 0, w = 0;
    if (scanf("%ld", &n) != 1) return 1;
    for (long y = 1; y < n; y++) {
        w += is_leap(y) ? 2 : 1;
        if (w > 6) w -= 7;
        if (w == 0) s++;
    }
    printf("%ld\n", s);
}
