#include <stdio.h>
static long best[50001];
int main(void) {
    long n, seed = 1;
    if (scanf("%ld", &n) != 1) return 1;
    for (; n > 0; n--) {
        seed = seed * 48271 % 2147483647;
        long weight = seed % 500 + 1, value = seed / 1000 % 1000;
        for (long c = 50000; c >= weight; c--)
            if (best[c - weight] + value > best[c]) best[c] = best[c - weight] + value;
    }
    printf("%ld\n", best[50000]);
}
