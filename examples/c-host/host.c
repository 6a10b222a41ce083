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

    /* Start again, and pass a whole array. It lies well above the frames of the calls. */
    const int64_t numbers[] = {5, 8, -1, 13}, address_and_count[] = {1000, 4};
    if (mouse_reset(vm) || mouse_store(vm, 1000, numbers, 4) || statistics_L(vm, address_and_count, 2)) return 1;
    if (mouse_ended(vm)) printf("a negative number ended the list\n");

    int64_t totals[2];
    if (mouse_fetch(vm, 0, totals, 2)) return 1;
    printf("%" PRId64 " numbers, with the sum %" PRId64 "\n", totals[0], totals[1]);
    mouse_free(vm);
    return 0;
}
