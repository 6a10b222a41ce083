#include <stdio.h>
int main(void) {
    long n, x = 1, tally[10] = {0};
    if (scanf("%ld", &n) != 1) return 1;
    for (long r = 0; r < n; r++) {
        x = (x * 1103515245 + 12345) % 2147483648;
        tally[x / 65536 % 10]++;
    }
    printf("%ld\n", tally[3]);
}
