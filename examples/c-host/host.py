"""Calls the macros of statistics.mou from Python. docs/embedding.md shows how to build the library."""

import ctypes

library = ctypes.CDLL("./libstatistics.so")
library.mouse_new.restype = ctypes.c_void_p
library.mouse_error.restype = ctypes.c_char_p
vm = ctypes.c_void_p(library.mouse_new(None))


def call(letter: str, *parameters: int) -> list[int]:
    """Runs a macro, and takes what it leaves on the stack."""
    values = (ctypes.c_int64 * len(parameters))(*parameters)
    if library[f"statistics_{letter}"](vm, values, ctypes.c_size_t(len(values))) != 0:
        raise RuntimeError(library.mouse_error(vm).decode())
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
library.mouse_free(vm)
