#include <stdio.h>
int main(void) {
    long n, s = 0;
    if (scanf("%ld", &n) != 1) return 1;
    for (long i = 1; i <= n; i++)
        for (long j = 1; j <= n; j++) {
            long a = i, b = j;
            while (b > 0) {
                long r = a % b;
                a = b;
                b = r;
            }
            s += a;
        }
    printf("%ld\n", s);
}
