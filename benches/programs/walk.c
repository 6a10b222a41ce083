#include <stdio.h>
static long count, hash;
static void at_top(void) {
    count++;
    hash = (hash * 3 + count) % 1000003;
}
static void walk(long left, void (*block)(void)) {
    if (left == 0) {
        block();
        return;
    }
    walk(left - 1, block);
    if (left > 1) walk(left - 2, block);
    if (left > 2) walk(left - 3, block);
}
int main(void) {
    long n;
    if (scanf("%ld", &n) != 1) return 1;
    walk(n, at_top);
    printf("%ld %ld\n", count, hash);
}
