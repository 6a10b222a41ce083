#include <stdio.h>
static long text[200000], rows[2][100001];
static long min(long x, long y) { return x < y ? x : y; }
int main(void) {
    long n, seed = 1, *previous = rows[0], *current = rows[1];
    if (scanf("%ld", &n) != 1) return 1;
    for (long i = 0; i < 2 * n; i++) text[i] = (seed = seed * 48271 % 2147483647) % 4;
    for (long j = 0; j <= n; j++) previous[j] = j;
    for (long i = 0; i < n; i++) {
        current[0] = i + 1;
        for (long j = 0; j < n; j++)
            current[j + 1] = min(min(previous[j + 1], current[j]) + 1, previous[j] + (text[i] != text[n + j]));
        long *done = previous;
        previous = current;
        current = done;
    }
    printf("%ld\n", previous[n]);
}
