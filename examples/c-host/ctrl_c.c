/* Lets Ctrl-C stop a macro, and goes on:
 *
 *   mousec build search.mou --emit lib --interruptible
 *   cc ctrl_c.c libsearch.a -o ctrl_c && ./ctrl_c
 */
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>

#include "search.h"

static mouse_vm *vm;

static void on_ctrl_c(int signal_number) {
    (void)signal_number;
    mouse_interrupt(vm);
}

int main(void) {
    vm = mouse_new(NULL);
    if (!vm) return 1;

    signal(SIGINT, on_ctrl_c);
    if (search_S(vm, NULL, 0) != MOUSE_OK) printf("\n%s\n", mouse_error(vm));
    /* The handler must not outlive the machine. */
    signal(SIGINT, SIG_DFL);

    int64_t prime;
    if (mouse_fetch(vm, 0, &prime, 1)) return 1;
    printf("the largest prime so far is %" PRId64 "\n", prime);
    mouse_free(vm);
    return 0;
}
