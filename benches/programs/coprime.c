#include <stdio.h>
static long gcd(long a, long b) {
    while (b > 0) {
        long rest = a % b;
        a = b, b = rest;
    }
    return a;
}
static long digits(long n) {
    long sum = 0;
    for (; n > 0; n /= 10) sum += n % 10;
    return sum;
}
int main(void) {
    long n, total = 0;
    if (scanf("%ld", &n) != 1) return 1;
    for (long i = 1; i < n; i++)
        if (gcd(i, n) == 1) total += digits(i);
    printf("%ld\n", total);
}
