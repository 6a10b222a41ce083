#include <stdio.h>
int main(void) {
    long n, s = 0;
    if (scanf("%ld", &n) != 1) return 1;
    for (long i = 1; i < n; i++) {
        long t = 0;
        for (long v = i; v > 0; v /= 10) t += (v % 10) * (v % 10) * (v % 10);
        if (t % 153 == i % 153) s++;
    }
    printf("%ld\n", s);
}
