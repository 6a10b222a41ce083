/* Stops each macro of spin.mse from another thread, and one from a signal handler. */
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

#include "check.h"
#include "spin.h"

typedef int macro(mouse_vm *, const int64_t *, size_t);

static mouse_vm *vm;
static atomic_int is_calling;

/* It goes on asking, as its first request may come before the call has begun. */
static void *nag(void *unused) {
    while (is_calling) {
        usleep(10000);
        mouse_interrupt(vm);
    }
    return unused;
}

static void on_alarm(int number) {
    (void)number;
    mouse_interrupt(vm);
}

static void check_stops(macro *run, int64_t parameter) {
    CHECK(!mouse_push(vm, 1) && run(vm, &parameter, 1) == MOUSE_ERROR);
    CHECK(strstr(mouse_error(vm), "spin.mse:") && strstr(mouse_error(vm), "error: interrupted"));
    CHECK(mouse_depth(vm) == 0 && !mouse_ended(vm));
}

static void stop_from_thread(macro *run, int64_t parameter) {
    pthread_t thread;
    is_calling = 1;
    CHECK(!pthread_create(&thread, NULL, nag, NULL));
    check_stops(run, parameter);
    is_calling = 0;
    CHECK(!pthread_join(thread, NULL));
}

static int main_program(mouse_vm *machine, const int64_t *parameters, size_t count) {
    (void)parameters, (void)count;
    return spin_main(machine);
}

int main(void) {
    vm = mouse_new(NULL);
    mouse_interrupt(NULL);
    macro *const endless[] = {spin_A, spin_C, spin_D, spin_E, spin_F, spin_G, main_program};
    for (size_t index = 0; index < sizeof endless / sizeof *endless; index++) stop_from_thread(endless[index], 100);
    stop_from_thread(spin_F, 0);

    /* Nobody writes to this pipe, so R waits. */
    int ends[2];
    CHECK(!pipe(ends) && dup2(ends[0], STDIN_FILENO) == STDIN_FILENO);
    stop_from_thread(spin_R, 0);
    /* A request between calls does nothing, and the machine goes on working. */
    int64_t x = 0, y = 0;
    mouse_interrupt(vm);
    CHECK(write(ends[1], "7\n", 2) == 2 && !spin_R(vm, NULL, 0) && !mouse_pop(vm, &x) && x == 7);

    /* Memory holds what B had stored by then. The timer counts only time spent computing. */
    CHECK(!sigaction(SIGVTALRM, &(struct sigaction){.sa_handler = on_alarm}, NULL));
    CHECK(!setitimer(ITIMER_VIRTUAL, &(struct itimerval){{0, 50000}, {0, 50000}}, NULL));
    check_stops(spin_B, 0);
    CHECK(!setitimer(ITIMER_VIRTUAL, &(struct itimerval){0}, NULL));
    CHECK(!spin_V(vm, NULL, 0) && !mouse_pop(vm, &y) && !mouse_pop(vm, &x) && y == 5 && x > 1);
    printf("ok");
}
