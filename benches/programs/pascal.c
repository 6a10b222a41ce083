#include <stdio.h>
static long row[100000];
int main(void) {
    long n;
    if (scanf("%ld", &n) != 1) return 1;
    row[0] = 1;
    for (long i = 1; i < n; i++)
        for (long j = i; j > 0; j--) row[j] = (row[j] + row[j - 1]) % 1009;
    printf("%ld\n", row[77]);
}
