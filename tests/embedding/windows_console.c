/* Runs waits.exe on this console, and looks at the console's settings during that and after it. */
#include <windows.h>

#include "check.h"

static DWORD mode(void) {
    DWORD mode = 0;
    CHECK(GetConsoleMode(GetStdHandle(STD_OUTPUT_HANDLE), &mode));
    return mode;
}

int main(void) {
    DWORD classic = mode() & ~ENABLE_VIRTUAL_TERMINAL_PROCESSING;
    CHECK(SetConsoleMode(GetStdHandle(STD_OUTPUT_HANDLE), classic) && SetConsoleOutputCP(850));

    /* It makes this file once it has started, and ends with its input. */
    FILE *input = _popen("waits.exe", "w");
    while (GetFileAttributesA("mouse.000") == INVALID_FILE_ATTRIBUTES) Sleep(10);
    CHECK(GetConsoleOutputCP() == 850 && mode() == (classic | ENABLE_VIRTUAL_TERMINAL_PROCESSING));
    CHECK(_pclose(input) == 0);
    CHECK(GetConsoleOutputCP() == 850 && mode() == classic);
    /* Wine puts escape sequences between the letters that `printf` writes one by one. */
    CHECK(WriteConsoleA(GetStdHandle(STD_OUTPUT_HANDLE), "unchanged", 9, &(DWORD){0}, NULL));
}
