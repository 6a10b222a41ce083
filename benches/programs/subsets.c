#include <stdio.h>
static long count;
static unsigned long hash;
static void note(long sum) {
    if (sum % 7 == 0) count++;
    hash = hash * 3 + sum;
}
static void visit(long n, long total, void (*action)(long)) {
    if (n == 0) return action(total);
    visit(n - 1, total, action);
    visit(n - 1, total + n, action);
}
int main(void) {
    long n;
    if (scanf("%ld", &n) != 1) return 1;
    visit(n, 0, note);
    printf("%ld %ld\n", count, (long)hash);
}
