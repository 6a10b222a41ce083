#include <stdio.h>
int main(void) {
    long lines = 0, words = 0, bytes = 0, inside = 0;
    for (long c; (c = getchar_unlocked()) > 0; inside = c > 32) {
        bytes++;
        if (c == 10) lines++;
        if (c > 32 && !inside) words++;
    }
    printf("%ld %ld %ld\n", lines, words, bytes);
}
