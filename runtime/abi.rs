//! What compiled code and the runtime must agree on: symbol names, layouts and error codes.
//!
//! Both the compiler and the runtime include this file, so neither can drift from the other.

use core::ffi::c_void;

/// A pointer or a `usize` of the target, which has 64 bits. The compiler takes field offsets from its own
/// copy of these structures, so where it runs with narrower pointers, as in a web page, it needs a stand-in.
#[cfg(target_pointer_width = "64")]
pub type Word<T> = T;
#[cfg(not(target_pointer_width = "64"))]
#[repr(C, align(8))]
pub struct Word<T>(u64, core::marker::PhantomData<T>);

/// Raised with any change that older object files could not follow, here or in the layout of a
/// machine, so that a runtime can refuse them.
pub const VERSION: u64 = 4;

/// The size of a cell in memory, however few of its bits a program uses.
pub const CELL_BYTES: u8 = 8;
/// The cells that one macro call takes: one for each letter.
pub const FRAME_CELLS: i64 = 26;

/// The default number of memory cells.
pub const DEFAULT_MEMORY: u64 = 1 << 25;
/// The default number of values on the stack.
pub const DEFAULT_STACK: u64 = 1 << 24;
/// The default number of nested calls.
pub const DEFAULT_CALLS: u64 = 1 << 20;
/// The cells of the array behind Mouse-2002's `&sto` and `&rcl`.
pub const ARRAY_CELLS: u64 = 1 << 24;

/// The linker's name for each service of the runtime.
macro_rules! symbol {
    (start) => {
        "mouse_rt_start"
    };
    (call) => {
        "mouse_rt_call"
    };
    (exit) => {
        "mouse_rt_exit"
    };
    (return_to_host) => {
        "mouse_rt_return_to_host"
    };
    (interrupted) => {
        "mouse_rt_interrupted"
    };
    (chain) => {
        "mouse_rt_chain"
    };
    (fail) => {
        "mouse_rt_fail"
    };
    (error) => {
        "mouse_rt_error"
    };
    (read_byte) => {
        "mouse_rt_read_byte"
    };
    (read_integer) => {
        "mouse_rt_read_integer"
    };
    (write_byte) => {
        "mouse_rt_write_byte"
    };
    (write_integer) => {
        "mouse_rt_write_integer"
    };
    (write_text) => {
        "mouse_rt_write_text"
    };
    (show_integers) => {
        "mouse_rt_show_integers"
    };
    (trace_integers) => {
        "mouse_rt_trace_integers"
    };
    (read_decimal) => {
        "mouse_rt_read_decimal"
    };
    (write_decimal) => {
        "mouse_rt_write_decimal"
    };
    (show_decimals) => {
        "mouse_rt_show_decimals"
    };
    (trace_decimals) => {
        "mouse_rt_trace_decimals"
    };
    (remainder) => {
        "mouse_rt_remainder"
    };
    (repack) => {
        "mouse_rt_repack"
    };
    (function) => {
        "mouse_rt_function"
    };
}
pub(crate) use symbol;

/// The part of a machine that compiled code reads and writes. Memory cell 0 follows it directly,
/// so one pointer reaches both.
#[repr(C)]
pub struct State {
    /// The rest of the machine, which only the runtime understands.
    pub machine: Word<*mut c_void>,
    /// The bottom of the stack in memory.
    pub stack: Word<*mut u64>,
    /// The values on that stack. Compiled code stores it before a service that looks there.
    pub depth: Word<usize>,
    /// Where the next byte of output goes.
    pub output_next: Word<*mut u8>,
    /// Compiled code writes bytes itself only below this address.
    pub output_end: Word<*mut u8>,
    /// The next byte of input, if it lies below `input_end`.
    pub input_next: Word<*mut u8>,
    pub input_end: Word<*mut u8>,
    /// Mouse-2002's array.
    pub array: Word<*mut u64>,
    /// The parameters that a host gave to the macro it called.
    pub arguments: Word<*const u64>,
    pub argument_count: Word<usize>,
    /// Not 0 between `{` and `}`.
    pub tracing: u64,
    /// The upper result of a function that has two.
    pub second_result: f64,
    /// Not 0 once a store to a computed address may have changed a letter that a caller holds in a
    /// register. Each run begins with 0.
    pub strayed: u64,
    /// Where a backtrace begins. A program that has a table stores it before each service.
    pub frame_pointer: Word<*const usize>,
}

/// How far behind [`State::machine`] the byte lies that `mouse_interrupt` sets. It cannot be in the
/// state, which moves when memory grows, because another thread may write it at any time.
pub const INTERRUPT_OFFSET: usize = 89;

/// Where a run begins. It never returns: it ends in a service such as `exit`, `chain` or `fail`.
pub type Entry = unsafe extern "C" fn(*mut State);

/// What a program needs of its machine. In the object file the program's text follows directly:
/// its strings, what its rows quote, then its file names, each name ended by a NUL. After that come
/// its rows and its return sites, which are its table for backtraces.
#[repr(C)]
pub struct Descriptor {
    pub version: u64,
    /// 1 if cells hold doubles, 0 if they hold integers.
    pub decimal: u64,
    /// 1 if tracing is on at the start.
    pub tracing: u64,
    /// 1 if `?'` takes a key from a terminal without waiting for Enter.
    pub single_keys: u64,
    /// 1 if the code polls for `mouse_interrupt`.
    pub interruptible: u64,
    pub memory_limit: u64,
    pub stack_limit: u64,
    pub call_limit: u64,
    /// The cells to set aside for memory, stack and array: the limits and some room to spare.
    pub memory_cells: u64,
    pub stack_cells: u64,
    pub array_cells: u64,
    /// The native stack that the deepest permitted nesting of calls takes.
    pub native_stack_bytes: u64,
    /// Where in the text the file names begin.
    pub names_offset: u64,
    pub text_length: u64,
    pub row_count: u64,
    pub return_site_count: u64,
}

/// The symbol that a service works for: the index of its [`Row`], or in a program without a table
/// its [`Place`].
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Point(pub u64);

/// A symbol that can fail, a call, or a gap where the optimiser may have removed calls.
#[repr(C)]
pub struct Row {
    pub place: Place,
    /// The source line of a symbol that can fail, the symbol of a call, or what to say of a gap.
    pub text: TextRange,
    /// The call that this was inlined through, or [`NO_ROW`].
    pub outer: u32,
    /// The columns of the source line before the carets, and how many carets there are.
    pub indent: u16,
    pub carets: u16,
}

pub const NO_ROW: u32 = u32::MAX;

/// Where a call between compiled functions returns to. They are sorted by that address.
#[repr(C)]
pub struct ReturnSite {
    pub function: Word<usize>,
    pub offset: u32,
    /// The innermost call of the source that it stands for, or [`NO_ROW`].
    pub row: u32,
}

/// How many values a symbol needs, and how many the stack holds.
#[derive(Clone, Copy)]
pub struct Shortage {
    pub needed: u64,
    pub held: u64,
}

impl Shortage {
    /// Compiled code passes one number: `needed` times this, plus `held`.
    pub const RADIX: u64 = 256;

    pub const fn unpack(number: u64) -> Self {
        Self { needed: number / Self::RADIX, held: number % Self::RADIX }
    }
}

/// A line and column of one of the program's files, in one word so that it fits a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Place(pub u64);

impl Place {
    const FIELD_BITS: u32 = 26;
    const FIELD: u64 = (1 << Self::FIELD_BITS) - 1;

    pub const fn new(file: usize, line: usize, column: usize) -> Self {
        let file_and_line = (file as u64) << Self::FIELD_BITS | line as u64;
        Self(file_and_line << Self::FIELD_BITS | column as u64)
    }

    pub const fn file(self) -> usize {
        (self.0 >> (2 * Self::FIELD_BITS)) as usize
    }

    pub const fn line(self) -> u64 {
        self.0 >> Self::FIELD_BITS & Self::FIELD
    }

    pub const fn column(self) -> u64 {
        self.0 & Self::FIELD
    }
}

/// A stretch of the program's text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct TextRange(pub u64);

impl TextRange {
    pub const fn new(start: usize, length: usize) -> Self {
        Self((start as u64) << 32 | length as u64)
    }

    pub const fn indices(self) -> core::ops::Range<usize> {
        let start = (self.0 >> 32) as usize;
        start..start + self.0 as u32 as usize
    }
}

/// The errors that compiled code finds for itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u64)]
pub enum Fault {
    /// Comes with a packed [`Shortage`].
    StackUnderflow,
    StackOverflow,
    DivisionByZero,
    /// Comes with the address.
    Address,
    /// Comes with the index.
    ArrayIndex,
    CallsTooDeep,
    NegativeSquareRoot,
}
