//! A machine: all the state of a running program. A library has no global variable, so several
//! machines can run in one process, each on its own thread.

mod console;
#[cfg(part = "hosted")]
mod host;
mod pages;
mod sharing;
mod switch;

use core::ffi::c_void;
use core::fmt::{self, Display};
use core::mem::offset_of;
use core::slice;
use core::sync::atomic::AtomicBool;
use core::sync::atomic::Ordering::Relaxed;

use self::console::Console;
#[cfg(part = "hosted")]
pub use self::console::Hooks;
use self::pages::{OutOfMemory, Pages};
use self::sharing::BufferLock;
use self::switch::Resume;
use crate::abi::{self, CELL_BYTES, Descriptor, Entry, Fault, Point, Shortage, State, TextRange};
use crate::error::{Cause, Error};
use crate::program::Program;
use crate::streams::{self, Line, Output};
use crate::system;
use crate::trace::TraceLine;

/// Room on the native stack for the runtime, the C library and a host's hooks.
const SERVICE_STACK_BYTES: u64 = if cfg!(part = "standalone") { 1 << 18 } else { 1 << 23 };
/// The longest path, and a sentence.
pub const MESSAGE_BYTES: usize = 4096 + 512;

// SAFETY: `services.rs` defines it so. The part for Mouse-2002 finds it in the other object file.
unsafe extern "C" {
    #[link_name = abi::symbol!(error)]
    safe fn tell_debugger();
}

/// How a run ended.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub enum Outcome {
    Finished = 0,
    Failed,
    /// A failure that a program keeps quiet about: whoever read its output has lost interest.
    PipeClosed,
}

/// What a backtrace needs to know of a run-time error.
#[derive(Clone, Copy)]
pub struct Failure {
    pub point: Point,
    pub frame_pointer: *const usize,
    pub shortage: Option<Shortage>,
}

type Flush = unsafe fn(*mut c_void) -> Result<(), Error>;
pub type ExtensionRoom = [u64; 96];

/// State that the part for Mouse-2002 attaches when it is first used.
#[repr(C)]
pub struct Extension {
    pub room: ExtensionRoom,
    /// Flushes its files at the end of a run.
    pub flush: Option<Flush>,
    pub release: Option<unsafe fn(*mut c_void)>,
}

/// All zero bytes are a valid machine that has no memory yet.
#[repr(C)]
pub struct Machine {
    /// The shared `State`, then the memory cells.
    memory: Pages,
    stack: Pages,
    array: Pages,
    native_stack: Pages,
    /// Not null exactly while a program runs.
    program: *const Descriptor,
    resume: Resume,
    outcome: Outcome,
    /// Whether the host has asked the running program to stop.
    is_interrupted: AtomicBool,
    /// Whether the last run came to the end of its program, as at `$`.
    pub has_ended: bool,
    chained_to: Option<Entry>,
    /// The `Descriptor::decimal` of the values here, plus 1. It is 0 until there are any.
    cell_kind: u64,
    pub extension: Extension,
    buffer_lock: BufferLock,
    console: Console,
    message: Line<MESSAGE_BYTES>,
    /// The last run-time error. `Machine::create` sets it, as zero bytes need not mean `None`.
    pub failure: Option<Failure>,
    /// The highest `--max-memory` of the programs that have run here.
    memory_limit: u64,
}

const _: () = assert!(offset_of!(Machine, is_interrupted) == abi::INTERRUPT_OFFSET);

impl Machine {
    /// A machine that lives until [`Machine::destroy`], or `None` if there is no memory for one.
    pub fn create(prepare: impl FnOnce(&mut Console)) -> Option<&'static mut Self> {
        // SAFETY: the pages are fresh, aligned and zero.
        let machine = unsafe { system::map(size_of::<Self>())?.cast::<Self>().as_mut() };
        if machine.memory.grow(size_of::<State>() as u64).is_err() {
            // SAFETY: nobody else has seen this machine.
            unsafe { Self::destroy(machine) };
            return None;
        }
        prepare(&mut machine.console);
        machine.begin();
        Some(machine)
    }

    /// Connects a state that is all zero bytes to this machine.
    fn begin(&mut self) {
        self.state().machine = (&raw mut *self).cast();
        self.failure = None;
        self.open_console();
    }

    /// # Safety
    /// The machine must come from `create`, be at rest, and never be used again.
    pub unsafe fn destroy(machine: *mut Self) {
        // SAFETY: the caller's promise.
        unsafe {
            (*machine).release_all();
            system::unmap(machine.cast(), size_of::<Self>());
        }
    }

    /// Closes the files and gives back all pages, the state's too.
    fn release_all(&mut self) {
        let Self { memory, stack, array, native_stack, extension, .. } = self;
        if let Some(release) = extension.release {
            // SAFETY: an extension's functions expect its own room.
            unsafe { release((&raw mut extension.room).cast()) };
        }
        [memory, stack, array, native_stack].into_iter().for_each(Pages::release);
    }

    /// # Safety
    /// `state` must be the pointer that a running machine gave to compiled code.
    pub unsafe fn of<'a>(state: *mut State) -> &'a mut Self {
        // SAFETY: the caller's promise.
        unsafe { &mut *(*state).machine.cast() }
    }

    pub fn state(&mut self) -> &mut State {
        // SAFETY: `create` mapped it, and `grow` keeps it.
        unsafe { &mut *self.memory.range().start.cast() }
    }

    pub fn stack(&mut self) -> &[u64] {
        let &mut State { stack, depth, .. } = self.state();
        // SAFETY: that many values lie in the stack's pages.
        if depth == 0 { &[] } else { unsafe { slice::from_raw_parts(stack, depth) } }
    }

    /// The last error's text. A NUL follows it.
    pub fn message(&self) -> &str {
        self.message.as_str()
    }

    /// Records an error that has no place in the program.
    pub fn refuse(&mut self, reason: fmt::Arguments<'_>) -> Outcome {
        self.message = Line::of(format_args!("error: {reason}"));
        Outcome::Failed
    }

    pub fn is_running(&self) -> bool {
        !self.program.is_null()
    }

    fn check_at_rest(&mut self) -> Result<(), Outcome> {
        if self.is_running() {
            return Err(self.refuse(format_args!("a hook cannot use the machine that called it")));
        }
        Ok(())
    }

    /// Checks that this machine's cells may be taken for doubles, or for integers. Mixing the two
    /// would misread every cell.
    fn check_cells(&mut self, decimal: u64) -> Result<(), Outcome> {
        self.check_at_rest()?;
        if self.cell_kind != 0 && self.cell_kind != decimal + 1 {
            return Err(self.refuse(format_args!("one machine cannot hold both integers and doubles")));
        }
        Ok(())
    }

    /// Settles whether this machine's cells are doubles.
    pub fn hold_cells(&mut self, decimal: u64) -> Result<(), Outcome> {
        self.check_cells(decimal)?;
        self.cell_kind = decimal + 1;
        Ok(())
    }

    /// The state moves with the cells.
    fn grow_memory(&mut self, cells: u64) -> Result<(), Outcome> {
        let grown = self.memory.grow(size_of::<State>() as u64 + cells * u64::from(CELL_BYTES));
        grown.map_err(|lack| self.refuse_memory(&lack, "the cells (--max-memory)"))
    }

    pub fn grow_stack(&mut self, cells: u64) -> Result<(), Outcome> {
        let grown = self.stack.grow(cells * u64::from(CELL_BYTES));
        self.state().stack = self.stack.range().start.cast();
        grown.map_err(|lack| self.refuse_memory(&lack, "the stack (--max-stack)"))
    }

    fn refuse_memory(&mut self, &OutOfMemory(bytes): &OutOfMemory, what: &str) -> Outcome {
        let mebibytes = bytes.div_ceil(1 << 20);
        self.refuse(format_args!(
            "the system refused {mebibytes} MiB of address space for {what}: \
             allow the process more memory, or build with lower limits"
        ))
    }

    /// Gives the machine all that a program asks for. Nothing moves if it has that already.
    pub fn make_room(&mut self, program: &Descriptor) -> Result<(), Outcome> {
        if program.version != abi::VERSION {
            return Err(
                self.refuse(format_args!("this program and its runtime come from different releases of mousec"))
            );
        }
        self.hold_cells(program.decimal)?;
        self.grow_memory(program.memory_cells)?;
        self.memory_limit = self.memory_limit.max(program.memory_limit);
        // A host may have left more values than this program's limit, and the spare room lies above them.
        let excess = (self.stack().len() as u64).saturating_sub(program.stack_limit);
        self.grow_stack(program.stack_cells + excess)?;
        let array = self.array.grow(program.array_cells * u64::from(CELL_BYTES));
        array.map_err(|lack| self.refuse_memory(&lack, "the array"))?;
        self.state().array = self.array.range().start.cast();
        let native = self.native_stack.grow_stack(program.native_stack_bytes + SERVICE_STACK_BYTES);
        native.map_err(|lack| self.refuse_memory(&lack, "nested calls (--max-calls)"))
    }

    /// Runs a program from `entry` until it ends. After an error the stack is empty.
    ///
    /// # Safety
    /// `machine` must be live. `program` and `entry` must come from one object file.
    pub unsafe fn run(machine: *mut Self, program: *const Descriptor, entry: Entry, arguments: &[u64]) -> Outcome {
        // SAFETY: the caller's promise. No reference to the machine is held while compiled code
        // runs, and `make_room` has given that code the memory and the stack it asks for.
        unsafe {
            (*machine).has_ended = false;
            if !(*machine).is_running() {
                // A request that came between two runs was meant for the earlier one.
                (*machine).is_interrupted.store(false, Relaxed);
            }
            if let Err(outcome) = (*machine).make_room(&*program) {
                return outcome;
            }
            (*machine).forget_end_of_input();
            (*machine).program = program;
            let state = (*machine).state();
            (state.arguments, state.argument_count) = (arguments.as_ptr(), arguments.len());
            state.strayed = 0;
            state.tracing |= (*program).tracing;
            (*machine).chained_to = Some(entry);
            while let Some(entry) = (*machine).chained_to.take() {
                let (stack, state) = ((*machine).native_stack.range(), (*machine).memory.range().start);
                switch::enter(&raw mut (*machine).resume, stack, entry, state.cast());
            }
            (*machine).program = core::ptr::null();
            (*machine).outcome
        }
    }
}

/// What a running program asks of its machine. Only services call these, so `program` is valid.
impl Machine {
    fn program(&self) -> Program {
        // SAFETY: `run` has checked its version.
        unsafe { Program::new(self.program) }
    }

    pub fn text(&self, range: TextRange) -> &'static str {
        self.program().text(range)
    }

    fn flush_files(&mut self) -> Result<(), Error> {
        // SAFETY: an extension's functions expect its own room.
        self.extension.flush.map_or(Ok(()), |flush| unsafe { flush((&raw mut self.extension.room).cast()) })
    }

    fn flush_everything(&mut self) -> Result<(), Error> {
        let files = self.with_buffers_locked(Self::flush_files);
        self.flush().and(files)
    }

    fn leave(&mut self, outcome: Outcome) -> ! {
        self.outcome = outcome;
        // SAFETY: services run within `run`, on its thread.
        unsafe { switch::leave(self.resume) }
    }

    /// `has_ended` is false where a macro returns to the host that called it.
    pub fn finish(&mut self, point: Point, has_ended: bool) -> ! {
        self.attempt(point, Self::flush_everything);
        self.has_ended = has_ended;
        self.leave(Outcome::Finished)
    }

    /// Drops the stack and all calls, and goes on at `entry`.
    pub fn chain(&mut self, entry: Entry) -> ! {
        self.state().depth = 0;
        self.chained_to = Some(entry);
        self.leave(Outcome::Finished)
    }

    #[cold]
    #[inline(never)]
    pub fn fail(&mut self, point: Point, error: &Error) -> ! {
        // The first error is the one to report.
        let _ = self.flush_everything();
        let place = self.program().place(point);
        let (file, line, column) = (self.program().file_name(place), place.line(), place.column());
        self.message = Line::of(format_args!("{file}:{line}:{column}: error: {error}"));
        let shortage = match *error {
            Error::Fault { fault: Fault::StackUnderflow, value, .. } => Some(Shortage::unpack(value.cast_unsigned())),
            _ => None,
        };
        self.failure = Some(Failure { point, frame_pointer: self.state().frame_pointer, shortage });
        tell_debugger();
        self.state().depth = 0;
        let quiet = matches!(error, Error::Write(Cause::CLOSED_PIPE));
        self.leave(if quiet { Outcome::PipeClosed } else { Outcome::Failed })
    }

    pub fn fault(&mut self, point: Point, fault: Fault, value: i64) -> ! {
        let limit = match fault {
            Fault::StackOverflow => self.program().descriptor().stack_limit,
            Fault::CallsTooDeep => self.program().descriptor().call_limit,
            Fault::ArrayIndex => abi::ARRAY_CELLS,
            _ => self.program().descriptor().memory_limit,
        };
        self.fail(point, &Error::Fault { fault, value, limit })
    }

    /// Does something for the symbol at `point`, and ends the run if it fails.
    #[inline]
    pub fn attempt<T>(&mut self, point: Point, action: impl FnOnce(&mut Self) -> Result<T, Error>) -> T {
        action(self).unwrap_or_else(|error| self.fail(point, &error))
    }

    /// Writes a line of the trace, leaving out the `hidden` values on top of the stack.
    pub fn trace<D: Display>(&mut self, point: Point, symbol: TextRange, hidden: usize, show: fn(u64) -> D) {
        let (place, symbol) = (self.program().place(point), self.text(symbol));
        let stack = self.stack();
        let stack = &stack[..stack.len().saturating_sub(hidden)];
        let line = Line::<512>::of(format_args!("{}", TraceLine { place, symbol, stack, show }));
        self.attempt(point, |machine| machine.write_trace(line.as_str()));
    }

    /// Writes the stack on a line of its own, bottom first. An empty stack writes nothing.
    pub fn show_stack<D: Display>(&mut self, show: impl Fn(u64) -> D) -> Result<(), Error> {
        if self.is_within_line() {
            self.write(b"\n")?;
        }
        let depth = self.stack().len();
        for index in 0..depth {
            let (value, end) = (show(self.stack()[index]), if index + 1 == depth { "\n" } else { " " });
            streams::write_formatted(self, format_args!("{value}{end}"))?;
        }
        Ok(())
    }
}
