/* Calls Mouse from C:
 *
 *   mousec build statistics.mou --emit lib
 *   cc host.c libstatistics.a -o host && ./host
 */
#include <inttypes.h>
#include <stdio.h>

#include "statistics.h"

int main(void) {
    mouse_vm *vm = mouse_new(NULL);
    if (!vm) return 1;

    /* An error comes back as a status, and the machine goes on. */
    if (statistics_M(vm, NULL, 0) != MOUSE_OK) printf("too early: %s\n", mouse_error(vm));

    for (int64_t n = 1; n <= 10; n++) {
        int64_t square = n * n;
        if (statistics_A(vm, &square, 1) != MOUSE_OK) return 1;
    }

    int64_t count, maximum;
    if (statistics_S(vm, NULL, 0) || mouse_pop(vm, &maximum) || mouse_pop(vm, &count)) return 1;
    printf("%" PRId64 " numbers, the largest %" PRId64 "\n", count, maximum);
    mouse_free(vm);
    return 0;
}
