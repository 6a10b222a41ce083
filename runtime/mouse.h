/* The part that all Mouse libraries share. */
#ifndef MOUSE_RUNTIME_INCLUDED
#define MOUSE_RUNTIME_INCLUDED

/* A stack, a memory and their streams. Use each machine from one thread at a time. */
typedef struct mouse_vm mouse_vm;

enum { MOUSE_OK = 0, MOUSE_ERROR = 1 };

/* Where a machine's bytes come from and go to. A null hook means the standard stream.
 * A hook must return, and must not use the machine that called it, except to interrupt it. */
typedef struct mouse_io {
    void *context;
    /* Both give the number of bytes handled, or -1 on failure. `read` gives 0 at the end. */
    ptrdiff_t (*read)(void *context, char *buffer, size_t capacity);
    ptrdiff_t (*write)(void *context, const char *bytes, size_t length);
    /* Gets each line of a trace, ended by a line break and then a NUL. */
    void (*trace)(void *context, const char *line, size_t length);
} mouse_io;

/* `io` is copied, and may be null. Gives null if there is no memory. */
mouse_vm *mouse_new(const mouse_io *io);
void mouse_free(mouse_vm *vm);
/* Makes a machine as new, with the same hooks. It drops the input that was read ahead. */
int mouse_reset(mouse_vm *vm);

/* The stack. A machine holds integers or, for Mouse-2002, doubles; never both. */
size_t mouse_depth(const mouse_vm *vm);
int mouse_push(mouse_vm *vm, int64_t value);
int mouse_pop(mouse_vm *vm, int64_t *value);
int mouse_push_double(mouse_vm *vm, double value);
int mouse_pop_double(mouse_vm *vm, double *value);

/* Copy `count` cells to or from the memory at `address`. A range outside memory is an error, and
 * changes nothing. */
int mouse_store(mouse_vm *vm, size_t address, const int64_t *cells, size_t count);
int mouse_fetch(mouse_vm *vm, size_t address, int64_t *cells, size_t count);
int mouse_store_double(mouse_vm *vm, size_t address, const double *cells, size_t count);
int mouse_fetch_double(mouse_vm *vm, size_t address, double *cells, size_t count);

/* 1 if the last call ended the program, as `$` does. 0 if its macro returned, or it failed. */
int mouse_ended(const mouse_vm *vm);

/* Makes the running call give MOUSE_ERROR soon, if its library was built with --interruptible.
 * Any thread and any signal handler may call this. It does nothing to later calls. */
void mouse_interrupt(mouse_vm *vm);

/* The text of the last error, or "". It stays until the next error, `mouse_reset` or `mouse_free`. */
const char *mouse_error(const mouse_vm *vm);

#endif
