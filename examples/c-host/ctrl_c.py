"""Lets Ctrl-C stop a macro, and goes on.

mousec build search.mou --emit lib --interruptible
cc -shared -Wl,-u,search_main libsearch.a -o libsearch.so
python3 ctrl_c.py
"""

import ctypes
from concurrent.futures import ThreadPoolExecutor, wait

library = ctypes.CDLL("./libsearch.so")
library.mouse_new.restype = ctypes.c_void_p
library.mouse_error.restype = ctypes.c_char_p
vm = ctypes.c_void_p(library.mouse_new(None))

# Python handles a signal only while its main thread runs Python code, so the call gets another thread.
with ThreadPoolExecutor() as pool:
    call = pool.submit(library.search_S, vm, None, ctypes.c_size_t(0))
    try:
        while not call.done():
            wait([call], timeout=0.1)
    except KeyboardInterrupt:
        # A request does nothing if the call has not begun yet, so it is repeated.
        while not call.done():
            library.mouse_interrupt(vm)
            wait([call], timeout=0.1)

if call.result() != 0:
    print("\n" + library.mouse_error(vm).decode())
prime = ctypes.c_int64()
library.mouse_fetch(vm, ctypes.c_size_t(0), ctypes.byref(prime), ctypes.c_size_t(1))
print("the largest prime so far is", prime.value)
library.mouse_free(vm)
