#include <stdio.h>
static long next[100000];
int main(void) {
    long n, s = 0;
    if (scanf("%ld", &n) != 1) return 1;
    for (long k = 2; k < 200; k++) {
        long p = 0;
        for (long i = 0; i < n; i++) next[i] = (i + 1) % n;
        for (long i = 1; i < n; i++) {
            for (long j = 1; j < k; j++) p = next[p];
            next[p] = next[next[p]];
        }
        s += p;
    }
    printf("%ld\n", s);
}
