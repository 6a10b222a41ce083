#include <stdio.h>
static long a[2000000], spare[2000000];
static void sort(long low, long high) {
    if (high - low < 2) return;
    long middle = (low + high) / 2, i = low, j = middle, k = low;
    sort(low, middle);
    sort(middle, high);
    while (i < middle && j < high) spare[k++] = a[j] < a[i] ? a[j++] : a[i++];
    while (i < middle) spare[k++] = a[i++];
    while (j < high) spare[k++] = a[j++];
    for (; low < high; low++) a[low] = spare[low];
}
int main(void) {
    long n, seed = 1;
    if (scanf("%ld", &n) != 1) return 1;
    for (long i = 0; i < n; i++) a[i] = seed = seed * 48271 % 2147483647;
    sort(0, n);
    printf("%ld %ld %ld\n", a[0], a[n / 2], a[n - 1]);
}
