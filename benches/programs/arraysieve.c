#include <stdio.h>
static double composite[1 << 24];
int main(void) {
    long n, sum = 0;
    if (scanf("%ld", &n) != 1) return 1;
    for (long i = 2; i < n; i++)
        if (composite[i] == 0) {
            for (long d = i; d > 0; d /= 10) sum += d % 10;
            for (long j = i + i; j < n; j += i) composite[j] = 1;
        }
    printf("%ld\n", sum);
}
