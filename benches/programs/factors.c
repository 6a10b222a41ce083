#include <stdio.h>
static long stack[64];
int main(void) {
    long n, s = 0;
    if (scanf("%ld", &n) != 1) return 1;
    for (long i = 2; i < n; i++) {
        long v = i, c = 0, d = 2;
        while (d * d <= v && d < 100) {
            if (v % d == 0) stack[c++] = d, v /= d;
            else d++;
        }
        stack[c++] = v;
        while (c > 0) s += stack[--c];
    }
    printf("%ld\n", s);
}
