#include <math.h>
#include <stdio.h>
static double circle(double x) { return sqrt(1 - x * x) * 4; }
static double wave(double x) { return x * sin(x); }
static double integrate(double a, double b, long n, double (*f)(double)) {
    double h = (b - a) / n, sum = 0;
    for (long i = 0; i < n; i++) sum += f((i + 0.5) * h + a);
    return sum * h;
}
int main(void) {
    long n;
    if (scanf("%ld", &n) != 1) return 1;
    printf("%.9f %.9f\n", integrate(0, 1, n, circle), integrate(0, M_PI, n, wave));
}
