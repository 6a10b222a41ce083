#include <stdio.h>
static long squares(long v) {
    long sum = 0;
    for (; v > 0; v /= 10) sum += (v % 10) * (v % 10);
    return sum;
}
int main(void) {
    long n, count = 0;
    if (scanf("%ld", &n) != 1) return 1;
    for (long i = 1; i < n; i++) {
        long v = i;
        while (v > 1 && v != 4) v = squares(v);
        count += v == 1;
    }
    printf("%ld\n", count);
}
