#include <stdio.h>
int main(void) {
    long n;
    if (scanf("%ld", &n) != 1) return 1;
    for (long i = 0; i < n; i++) printf("%ld %ld %ld\n", i, i * i, -i * i * i);
}
