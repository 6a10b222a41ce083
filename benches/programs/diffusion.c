#include <stdio.h>
static double plate[40000], next[40000];
int main(void) {
    long rounds;
    if (scanf("%ld", &rounds) != 1) return 1;
    long n = rounds % 3 + 150;
    for (long k = 0; k < n; k++) plate[k] = next[k] = 100;
    for (; rounds > 0; rounds--) {
        for (long i = 1; i < n - 1; i++) {
            for (long j = 1; j < n - 1; j++) {
                long k = i * n + j;
                next[k] = (plate[k - 1] + plate[k + 1] + plate[k - n] + plate[k + n]) / 4;
            }
        }
        for (long k = 0; k < n * n; k++) plate[k] = next[k];
    }
    printf("%.15G\n", plate[n * 20 + 70]);
}
