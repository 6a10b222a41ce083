#include <stdio.h>
static long a[10000000];
static void swap(long *p, long *q) {
    long t = *p;
    *p = *q;
    *q = t;
}
static void sift(long root, long end) {
    for (long child; (child = 2 * root + 1) < end; root = child) {
        if (child + 1 < end && a[child] < a[child + 1]) child++;
        if (a[root] >= a[child]) break;
        swap(&a[root], &a[child]);
    }
}
int main(void) {
    long n, seed = 1, hash = 0;
    if (scanf("%ld", &n) != 1) return 1;
    for (long i = 0; i < n; i++) a[i] = seed = seed * 48271 % 2147483647;
    for (long i = n / 2; i > 0;) sift(--i, n);
    for (long i = n - 1; i > 0; i--) swap(&a[0], &a[i]), sift(0, i);
    for (long i = 0; i < n; i++) hash = (hash * 31 + a[i]) % 1000000007;
    printf("%ld\n", hash);
}
