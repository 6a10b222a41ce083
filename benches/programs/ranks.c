#include <stdio.h>
static long a[20000];
int main(void) {
    long n;
    if (scanf("%ld", &n) != 1) return 1;
    long x = 1, pairs = 0;
    for (long i = 0; i < n; i++) a[i] = x = x * 75 % 65537;
    for (long i = 0; i < n; i++)
        for (long j = 0; j < n; j++)
            if (a[j] < a[i]) pairs++;
    printf("%ld\n", pairs);
}
