#include <stdio.h>
long code[] = {1, 1, 4, 3, 3, 0, 5, 10007, 2, 1, 1, 0, 6, 1, 2, 0, 7, 0, 0, 0};
static long registers[2];
int main(void) {
    long a = 0, at = 0;
    if (scanf("%ld", &registers[0]) != 1) return 1;
    for (long operation; (operation = code[at]) > 0;) {
        long v = code[at + 1];
        at += 2;
        switch (operation) {
        case 1: a = registers[v]; break;
        case 2: registers[v] = a; break;
        case 3: a += registers[v]; break;
        case 4: a *= v; break;
        case 5: a %= v; break;
        case 6: a -= v; break;
        case 7: if (a > 0) at = v;
        }
    }
    printf("%ld\n", registers[1]);
}
