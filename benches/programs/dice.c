#include <stdio.h>
int main(void) {
    long n, x = 7, count[11] = {0};
    if (scanf("%ld", &n) != 1) return 1;
    for (; n > 0; n--) {
        x = (x * 1103515245 + 12345) % 2147483648;
        count[x / 65536 % 6 + x / 1024 % 6]++;
    }
    for (int y = 0; y < 11; y++) printf("%ld\n", count[y]);
}
