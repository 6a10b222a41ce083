/* The corners of the C interface. */
#include <assert.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "geometry.h"
#include "second.h"
#include "traced.h"

static int64_t pop(mouse_vm *vm) {
    int64_t value;
    assert(mouse_pop(vm, &value) == MOUSE_OK);
    return value;
}

static void *recurse(void *depth) {
    mouse_vm *vm = mouse_new(NULL);
    for (int round = 0; round < 3; round++) {
        assert(second_D(vm, depth, 1) == MOUSE_OK && pop(vm) == *(int64_t *)depth);
        assert(second_D(vm, (int64_t[]){2000000}, 1) == MOUSE_ERROR && strstr(mouse_error(vm), "too deep"));
    }
    mouse_free(vm);
    return NULL;
}

static void threads_with_small_stacks(void) {
    pthread_t threads[4];
    int64_t depths[] = {900000, 5, 70000, 1000000};
    pthread_attr_t small;
    assert(!pthread_attr_init(&small) && !pthread_attr_setstacksize(&small, 128 << 10));
    for (int i = 0; i < 4; i++) assert(!pthread_create(&threads[i], &small, recurse, &depths[i]));
    for (int i = 0; i < 4; i++) assert(!pthread_join(threads[i], NULL));
}

static void stack_and_memory(void) {
    mouse_vm *vm = mouse_new(NULL);
    assert(!strcmp(mouse_error(vm), "") && mouse_pop(vm, NULL) == MOUSE_ERROR);
    assert(mouse_push(vm, 10) == MOUSE_OK && mouse_push(vm, 20) == MOUSE_OK && mouse_push(vm, 30) == MOUSE_OK);
    assert(second_S(vm, NULL, 0) == MOUSE_OK && pop(vm) == 60);
    assert(second_S(vm, NULL, 0) == MOUSE_ERROR && strstr(mouse_error(vm), "second.mou:7:4: error: stack underflow"));
    assert(second_E(vm, NULL, 0) == MOUSE_OK && pop(vm) == 9 && pop(vm) == 2 && pop(vm) == 1 && !mouse_depth(vm));
    assert(second_N(vm, (int64_t[]){4, 5}, 2) == MOUSE_OK && pop(vm) == 5 && pop(vm) == 4 && !mouse_depth(vm));
    assert(second_C(vm, (int64_t[]){3, 0, 42}, 3) == MOUSE_OK && pop(vm) == 42);
    assert(second_K(vm, NULL, 0) == MOUSE_OK && second_K(vm, NULL, 0) == MOUSE_OK && pop(vm) == 2 && pop(vm) == 1);
    assert(second_F(vm, NULL, 0) == MOUSE_ERROR && second_G(vm, NULL, 0) == MOUSE_OK && pop(vm) == 7);
    assert(geometry_H(vm, (double[]){3, 4}, 2) == MOUSE_ERROR && strstr(mouse_error(vm), "integers and doubles"));
    mouse_free(vm);
    assert(second_main(NULL) == MOUSE_ERROR && mouse_depth(NULL) == 0);
    mouse_free(NULL);
}

static void doubles(void) {
    mouse_vm *vm = mouse_new(NULL);
    double value;
    assert(mouse_push_double(vm, 0.5) == MOUSE_OK && geometry_H(vm, (double[]){3, 4}, 2) == MOUSE_OK);
    assert(mouse_pop(vm, NULL) == MOUSE_ERROR);
    assert(mouse_pop_double(vm, &value) == MOUSE_OK && value == 5);
    assert(mouse_pop_double(vm, &value) == MOUSE_OK && value == 0.5);
    mouse_free(vm);
}

static char seen[256];
static mouse_vm *hooked;

static void note(void *context, const char *line, size_t length) {
    assert(context == seen && strlen(line) == length);
    strcat(seen, line);
}

static ptrdiff_t write_one_byte(void *context, const char *bytes, size_t length) {
    assert(length > 0 && second_W(hooked, NULL, 0) == MOUSE_ERROR);
    strncat(context, bytes, 1);
    return 1;
}

static ptrdiff_t fail_to_read(void *context, char *buffer, size_t capacity) {
    assert(context && buffer && capacity);
    return -1;
}

static void hooks(void) {
    hooked = mouse_new(&(mouse_io){.context = seen, .read = fail_to_read, .write = write_one_byte, .trace = note});
    assert(second_W(hooked, NULL, 0) == MOUSE_OK && !strcmp(seen, "out"));
    assert(traced_T(hooked, NULL, 0) == MOUSE_OK && strstr(seen, "+            [3]\n"));
    assert(second_R(hooked, NULL, 0) == MOUSE_ERROR && strstr(mouse_error(hooked), "cannot read"));
    mouse_free(hooked);
}

static void standard_output(void) {
    mouse_vm *vm = mouse_new(NULL);
    printf("in, ");
    assert(second_W(vm, NULL, 0) == MOUSE_OK);
    int ends[2];
    assert(!pipe(ends) && !close(ends[0]) && dup2(ends[1], 1) == 1);
    assert(second_W(vm, NULL, 0) == MOUSE_ERROR && strstr(mouse_error(vm), "pipe is closed"));
    mouse_free(vm);
}

int main(void) {
    threads_with_small_stacks();
    stack_and_memory();
    doubles();
    hooks();
    standard_output();
}
