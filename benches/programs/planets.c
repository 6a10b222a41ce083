#include <math.h>
#include <stdio.h>
static double x[5], y[5], u[5], v[5], mass[5] = {40};
static void step(void) {
    for (long i = 0; i < 5; i++) {
        for (long j = i + 1; j < 5; j++) {
            double dx = x[i] - x[j], dy = y[i] - y[j], d = dx * dx + dy * dy, f = 0.01 / (d * sqrt(d));
            u[i] -= dx * mass[j] * f, v[i] -= dy * mass[j] * f;
            u[j] += dx * mass[i] * f, v[j] += dy * mass[i] * f;
        }
    }
    for (long i = 0; i < 5; i++) x[i] += u[i] * 0.01, y[i] += v[i] * 0.01;
}
int main(void) {
    long n;
    if (scanf("%ld", &n) != 1) return 1;
    for (long i = 1; i < 5; i++) x[i] = i * 5, v[i] = sqrt(8.0 / i), mass[i] = i / 1000.0;
    for (; n > 0; n--) step();
    printf("%.6f %.6f\n", x[1], y[4]);
}
