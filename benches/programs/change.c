#include <stdio.h>
static long coin[10];
static long ways(long left, long k) {
    if (left == 0) return 1;
    if (left < 0 || k == 0) return 0;
    return ways(left, k - 1) + ways(left - coin[k], k);
}
int main(void) {
    long n;
    if (scanf("%ld", &n) != 1) return 1;
    coin[1] = n / 900;
    for (long k = 2; k < 6; k++) coin[k] = coin[k - 1] * 2 + k % 3 + 1;
    printf("%ld\n", ways(n, 5));
}
