#include <stdio.h>
static long next[10007];
int main(void) {
    long n, odd = 0, p = 1;
    if (scanf("%ld", &n) != 1) return 1;
    for (long i = 0; i < 10007; i++) next[i] = (i * 5 + 3) % 10007;
    for (long i = 0; i < n; i++) {
        p = next[p];
        odd += p % 2;
    }
    printf("%ld\n", p + odd);
}
