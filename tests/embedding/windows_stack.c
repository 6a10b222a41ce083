/* Windows must know the bounds of the stack that a hook runs on, and of the host's afterwards. */
#define _WIN32_WINNT 0x0602
#include <windows.h>

#include "check.h"
#include "greet.h"

static void check_bounds(void) {
    MEMORY_BASIC_INFORMATION stack;
    ULONG_PTR low, high;
    GetCurrentThreadStackLimits(&low, &high);
    CHECK(VirtualQuery(&stack, &stack, sizeof stack));
    CHECK(low == (ULONG_PTR)stack.AllocationBase && (ULONG_PTR)&stack < high);
}

static ptrdiff_t count_writes(void *count, const char *bytes, size_t length) {
    (void)bytes;
    check_bounds();
    ++*(int *)count;
    return (ptrdiff_t)length;
}

int main(void) {
    int count = 0;
    greet_main(mouse_new(&(mouse_io){.context = &count, .write = count_writes}));
    check_bounds();
    CHECK(count > 0);
    printf("ok");
}
