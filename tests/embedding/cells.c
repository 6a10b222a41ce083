/* Copies cells to and from a machine, resets it, and asks how a call ended. */
#include <string.h>

#include "cells.h"
#include "check.h"
#include "scale.h"

enum { LIMIT = 1 << 25 };

static mouse_vm *vm;
static const char *input = "";
static char output[100];
static int trace_lines;

static ptrdiff_t read_input(void *context, char *buffer, size_t capacity) {
    (void)context, (void)capacity;
    int64_t cell = 0;
    CHECK(mouse_reset(vm) && mouse_store(vm, 0, &cell, 1) && mouse_fetch(vm, 0, &cell, 1));
    size_t length = strlen(input);
    memcpy(buffer, input, length);
    return (ptrdiff_t)length;
}

static ptrdiff_t write_output(void *context, const char *bytes, size_t length) {
    strncat(context, bytes, length);
    return (ptrdiff_t)length;
}

static void count_line(void *context, const char *line, size_t length) {
    (void)context, (void)line, (void)length;
    trace_lines++;
}

static int64_t cell_at(size_t address) {
    int64_t cell = -1;
    CHECK(!mouse_fetch(vm, address, &cell, 1));
    return cell;
}

static int64_t popped(void) {
    int64_t value = -1;
    CHECK(!mouse_pop(vm, &value));
    return value;
}

static void copying(void) {
    int64_t cells[3] = {10, 20, 12};
    CHECK(cell_at(LIMIT - 1) == 0);
    CHECK(!mouse_store(vm, 50000, cells, 3) && !cells_S(vm, (int64_t[]){50000, 3}, 2) && cell_at(50000) == 42);
    CHECK(!mouse_store(vm, LIMIT - 3, cells, 3) && cell_at(LIMIT - 1) == 12);

    CHECK(mouse_store(vm, LIMIT - 2, cells, 3) && cell_at(LIMIT - 2) == 20);
    CHECK(strstr(mouse_error(vm), "address 33554432 is out of range"));
    CHECK(mouse_fetch(vm, LIMIT - 2, cells, 3) && cells[0] == 10);
    CHECK(mouse_fetch(vm, SIZE_MAX - 1, cells, 3) && mouse_store(vm, 2, cells, SIZE_MAX));
    CHECK(!mouse_store(vm, LIMIT, NULL, 0) && mouse_store(vm, 0, NULL, 1) && mouse_fetch(vm, 0, NULL, 1));
    CHECK(mouse_store(NULL, 0, cells, 1) && mouse_fetch(NULL, 0, cells, 1));
}

static void endings(void) {
    int64_t yes = 1, no = 0;
    CHECK(!cells_Q(vm, &yes, 1) && mouse_ended(vm) && popped() == 7);
    CHECK(!cells_Q(vm, &no, 1) && !mouse_ended(vm) && popped() == 8);
    CHECK(!cells_F(vm, &no, 1) && !mouse_ended(vm));
    /* G runs into the definition of H, which is as good as `$`. */
    CHECK(!cells_F(vm, &yes, 1) && mouse_ended(vm));
    CHECK(!cells_H(vm, NULL, 0) && mouse_ended(vm));
    CHECK(cells_R(vm, NULL, 0) && !mouse_ended(vm));
    CHECK(!cells_main(vm) && mouse_ended(vm) && !mouse_ended(NULL));
}

static void resetting(void) {
    input = "1 2 ";
    CHECK(!cells_R(vm, NULL, 0) && !cells_T(vm, NULL, 0) && !cells_main(vm) && trace_lines > 0);
    CHECK(!mouse_reset(vm) && mouse_reset(NULL));
    CHECK(mouse_depth(vm) == 0 && !*mouse_error(vm) && !mouse_ended(vm) && cell_at(50000) == 0);
    input = "3 ";
    trace_lines = 0;
    CHECK(!cells_R(vm, NULL, 0) && popped() == 3 && trace_lines == 0);
}

static void doubles(void) {
    double cell = 1.25;
    CHECK(mouse_store_double(vm, 100, &cell, 1) && mouse_fetch_double(vm, 100, &cell, 1));
    /* Neither a fetch nor a failed store settles what the cells are. */
    CHECK(!mouse_reset(vm) && cell_at(100) == 0 && mouse_store(vm, LIMIT, (int64_t[]){1}, 1));
    CHECK(!mouse_store_double(vm, 100, &cell, 1) && mouse_push(vm, 1));
    CHECK(!scale_M(vm, (double[]){100}, 1) && !mouse_fetch_double(vm, 100, &cell, 1) && cell == 2.5);

    *output = 0;
    CHECK(!scale_D(vm, NULL, 0) && !scale_P(vm, NULL, 0) && !mouse_reset(vm) && !scale_P(vm, NULL, 0));
    CHECK(strcmp(output, "0.500.5") == 0);
}

int main(void) {
    vm = mouse_new(&(mouse_io){output, read_input, write_output, count_line});
    copying();
    endings();
    resetting();
    doubles();
    mouse_free(vm);
    printf("ok");
}
