#include <stdio.h>
int main(void) {
    long n, days = 0;
    if (scanf("%ld", &n) != 1) return 1;
    for (long y = 1; y < n; y++) days += y % 4 == 0 && (y % 100 > 0 || y % 400 == 0) ? 366 : 365;
    printf("%ld\n", days);
}
