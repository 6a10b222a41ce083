#include <stdio.h>
int main(void) {
    long n, sum = 0, bits[64];
    if (scanf("%ld", &n) != 1) return 1;
    for (long i = 1; i < n; i++) {
        long count = 0, reversed = 0;
        for (long v = i; v > 0; v /= 2) bits[count++] = v % 2;
        for (long p = 1; count > 0; p *= 2) reversed += bits[--count] * p;
        sum += reversed;
    }
    printf("%ld\n", sum);
}
