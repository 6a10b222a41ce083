#include <stdio.h>
enum { NODES = 80000 };
static long distance[NODES], queue[NODES], edges[NODES * 4];
int main(void) {
    long start, seed = 1, total = 0;
    if (scanf("%ld", &start) != 1) return 1;
    for (long e = 0; e < NODES * 4; e++) seed = seed * 16807 % 2147483647, edges[e] = seed % NODES;
    for (; start > 0; start--) {
        long head = 0, tail = 1, v = start;
        for (long i = 0; i < NODES; i++) distance[i] = 0;
        distance[start] = 1, queue[0] = start;
        while (head < tail) {
            v = queue[head++];
            for (long e = 0; e < 4; e++) {
                long u = edges[v * 4 + e];
                if (distance[u] == 0) distance[u] = distance[v] + 1, queue[tail++] = u;
            }
        }
        total += distance[v];
    }
    printf("%ld\n", total);
}
