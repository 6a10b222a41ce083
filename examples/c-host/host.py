"""Calls the macros of statistics.mou from Python. docs/embedding.md shows how to build the library."""

import ctypes

library = ctypes.CDLL("./libstatistics.so")
library.mouse_new.restype = ctypes.c_void_p
library.mouse_error.restype = ctypes.c_char_p
vm = ctypes.c_void_p(library.mouse_new(None))


def check(status: int) -> None:
    if status != 0:
        raise RuntimeError(library.mouse_error(vm).decode())


def store(address: int, values: list[int]) -> None:
    cells = (ctypes.c_int64 * len(values))(*values)
    check(library.mouse_store(vm, ctypes.c_size_t(address), cells, ctypes.c_size_t(len(cells))))


def fetch(address: int, count: int) -> list[int]:
    cells = (ctypes.c_int64 * count)()
    check(library.mouse_fetch(vm, ctypes.c_size_t(address), cells, ctypes.c_size_t(count)))
    return list(cells)


def call(letter: str, *parameters: int) -> list[int]:
    """Runs a macro, and takes what it leaves on the stack."""
    values = (ctypes.c_int64 * len(parameters))(*parameters)
    check(library[f"statistics_{letter}"](vm, values, ctypes.c_size_t(len(values))))
    results: list[int] = []
    value = ctypes.c_int64()
    while library.mouse_depth(vm) > 0:
        library.mouse_pop(vm, ctypes.byref(value))
        results.insert(0, value.value)
    return results


try:
    call("M")
except RuntimeError as error:
    print("too early:", error)
for number in [3, 4, 11]:
    call("A", number)
print("mean", call("M"), "count and maximum", call("S"))

check(library.mouse_reset(vm))
store(1000, [5, 8, -1, 13])
call("L", 1000, 4)
print("ended", bool(library.mouse_ended(vm)), "count and sum", fetch(0, 2))
library.mouse_free(vm)
