#include <stdio.h>
static long a[100000];
int main(void) {
    long n, x = 1;
    if (scanf("%ld", &n) != 1) return 1;
    for (long i = 0; i < n; i++) a[i] = x = x * 75 % 65537;
    for (long i = 1; i < n; i++)
        for (long j = 0; j < n - i; j++)
            if (a[j] > a[j + 1]) {
                long t = a[j];
                a[j] = a[j + 1];
                a[j + 1] = t;
            }
    printf("%ld\n%ld\n", a[0], a[n / 2]);
}
