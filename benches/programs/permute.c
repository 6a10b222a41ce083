#include <stdio.h>
static long a[100];
static void swap(long *p, long *q) {
    long t = *p;
    *p = *q;
    *q = t;
}
static long permute(long k, long n) {
    if (k == n) return a[0] > a[n - 1];
    long total = 0;
    for (long i = k; i < n; i++) swap(&a[k], &a[i]), total += permute(k + 1, n), swap(&a[k], &a[i]);
    return total;
}
int main(void) {
    long n;
    if (scanf("%ld", &n) != 1) return 1;
    for (long i = 0; i < n; i++) a[i] = i;
    printf("%ld\n", permute(0, n));
}
