#include <stdio.h>
static long all;
static long place(long columns, long left, long right) {
    if (columns == all) return 1;
    long total = 0;
    for (long free = ~(columns | left | right) & all, bit; free > 0; free -= bit) {
        bit = free & -free;
        total += place(columns + bit, (left + bit) * 2, (right + bit) >> 1);
    }
    return total;
}
int main(void) {
    long n;
    if (scanf("%ld", &n) != 1) return 1;
    all = (1L << n) - 1;
    printf("%ld\n", place(0, 0, 0));
}
