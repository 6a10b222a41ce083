/* The host of a generated library. Each argument is a call in Mouse, such as `#A,3,4;`. The host
 * makes those calls, and then runs the main program. CELL is the type of a cell. */
#include <stdio.h>
#include <stdlib.h>

#include "sample.h"

typedef int macro(mouse_vm *vm, const CELL *parameters, size_t count);

/* A library has only the macros that something calls, so one object serves all if these are weak. */
__attribute__((weak)) macro sample_A, sample_B, sample_C, sample_D, sample_E, sample_F, sample_Y;

static void say(const char *text) {
    fputs(text, stdout);
    fflush(stdout);
}

/* An error keeps the memory, and macro Y prints the part of it that programs use. */
static void check(mouse_vm *vm, int status) {
    if (status == MOUSE_OK) return;
    fprintf(stderr, "%s\n", mouse_error(vm));
    say("(after the error)");
    if (sample_Y) sample_Y(vm, NULL, 0);
    exit(1);
}

int main(int count, char **calls) {
    macro *macros[] = {sample_A, sample_B, sample_C, sample_D, sample_E, sample_F};
    mouse_vm *vm = mouse_new(NULL);
    for (int index = 1; index < count; index++) {
        char letter;
        int first, second;
        if (sscanf(calls[index], "#%c,%d,%d;", &letter, &first, &second) != 3) return 2;
        macro *callee = macros[letter - 'A'];
        if (callee) check(vm, callee(vm, (CELL[]){first, second}, 2));
    }
    say("(main)");
    check(vm, sample_main(vm));
    mouse_free(vm);
    return 0;
}
