//! Calls Mouse from Rust, with input and output in memory:
//!
//! ```text
//! mousec build ../c-host/statistics.mou --emit lib
//! rustc --edition 2024 host.rs -L . && ./host
//! ```

use std::ffi::{CStr, c_char, c_int, c_void};
use std::io::Read;
use std::slice;

/// `mouse_io` of `statistics.h`.
#[repr(C)]
struct Io {
    context: *mut Console,
    read: unsafe extern "C" fn(*mut Console, *mut u8, usize) -> isize,
    write: unsafe extern "C" fn(*mut Console, *const u8, usize) -> isize,
    trace: Option<unsafe extern "C" fn(*mut Console, *const u8, usize)>,
}

struct Console {
    input: &'static [u8],
    output: Vec<u8>,
}

#[link(name = "statistics", kind = "static")]
unsafe extern "C" {
    fn mouse_new(io: *const c_void) -> *mut c_void;
    fn mouse_free(vm: *mut c_void);
    fn mouse_error(vm: *mut c_void) -> *const c_char;
    fn statistics_main(vm: *mut c_void) -> c_int;
}

unsafe extern "C" fn read(console: *mut Console, buffer: *mut u8, capacity: usize) -> isize {
    // SAFETY: the machine passes our context, and a buffer of that capacity.
    let (console, buffer) = unsafe { (&mut *console, slice::from_raw_parts_mut(buffer, capacity)) };
    console.input.read(buffer).map_or(-1, |count| count as isize)
}

unsafe extern "C" fn write(console: *mut Console, bytes: *const u8, length: usize) -> isize {
    // SAFETY: the machine passes our context, and that many bytes.
    unsafe { (*console).output.extend(slice::from_raw_parts(bytes, length)) };
    length as isize
}

fn run(input: &'static str) -> Result<String, String> {
    let mut console = Console { input: input.as_bytes(), output: Vec::new() };
    let io = Io { context: &raw mut console, read, write, trace: None };
    // SAFETY: the console outlives the machine, and the message is copied before the machine is freed.
    let failure = unsafe {
        let vm = mouse_new((&raw const io).cast());
        let failure =
            (statistics_main(vm) != 0).then(|| CStr::from_ptr(mouse_error(vm)).to_string_lossy().into_owned());
        mouse_free(vm);
        failure
    };
    failure.map_or_else(|| Ok(String::from_utf8_lossy(&console.output).into_owned()), Err)
}

fn main() {
    for input in ["10 20 60 0", "10 twenty"] {
        println!("{:?}", run(input));
    }
}
