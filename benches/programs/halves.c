#include <stdio.h>
static long cells[4096];
static long largest(long *p, long count) {
    if (count == 1) return *p;
    long half = count / 2, a = largest(p, half), b = largest(p + half, count - half);
    return a > b ? a : b;
}
int main(void) {
    long n;
    if (scanf("%ld", &n) != 1) return 1;
    long sum = 0;
    for (long i = 0; i < 4096; i++) cells[i] = i * i % 1009;
    for (; n > 0; n--) {
        cells[n % 4096] = n;
        sum += largest(cells, 4096);
    }
    printf("%ld\n", sum);
}
