#include <stdio.h>
int main(void) {
    long n;
    if (scanf("%ld", &n) != 1) return 1;
    long most = 0;
    for (; n > 0; n--) {
        long count = 0;
        for (long v = n; v > 1; count++) v = v % 2 > 0 ? v * 3 + 1 : v / 2;
        if (count > most) most = count;
    }
    printf("%ld\n", most);
}
