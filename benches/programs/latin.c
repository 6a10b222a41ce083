#include <stdio.h>
static long in_row[64], in_column[64];
static void mark(long row, long column, long number, long used) {
    in_row[row * 8 + number] = in_column[column * 8 + number] = used;
}
static long solve(long cell, long n) {
    if (cell == n * 5) return 1;
    long row = cell / n, column = cell % n, total = 0;
    for (long number = 0; number < n; number++) {
        if (in_row[row * 8 + number] + in_column[column * 8 + number] == 0) {
            mark(row, column, number, 1);
            total += solve(cell + 1, n);
            mark(row, column, number, 0);
        }
    }
    return total;
}
int main(void) {
    long n;
    if (scanf("%ld", &n) != 1) return 1;
    for (long i = 0; i < n; i++) mark(0, i, i, 1);
    printf("%ld\n", solve(n, n));
}
