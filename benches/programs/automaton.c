#include <stdio.h>
static long board[20000], next[20000];
static long row(long k) { return board[k - 1] + board[k] + board[k + 1]; }
int main(void) {
    long generations, seed = 1, alive = 0;
    if (scanf("%ld", &generations) != 1) return 1;
    long w = generations % 7 + 120;
    for (long k = 0; k < w * w; k++) seed = seed * 48271 % 2147483647, board[k] = seed % 3 == 0;
    for (; generations > 0; generations--) {
        for (long k = w + 1; k < w * w - w - 1; k++) {
            long n = row(k - w) + row(k) + row(k + w);
            next[k] = (n == 3) + (n == 4) * board[k];
        }
        for (long k = 0; k < w * w; k++) board[k] = next[k];
    }
    for (long k = 0; k < w * w; k++) alive += board[k];
    printf("%ld\n", alive);
}
