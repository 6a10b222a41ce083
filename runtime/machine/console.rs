//! A machine's buffered input and output. Compiled code shares the cursors, and comes here only
//! when a buffer is full or empty, or for more than a few bytes.

use core::ffi::c_void;
use core::ptr;
use core::sync::atomic::{Ordering, compiler_fence};

use super::Machine;
use crate::error::{Cause, Error};
use crate::streams::{Input, Output};
use crate::system::{self, Keyboard, Screen, Stream};

const BUFFER_BYTES: usize = 1 << 16;
/// Room before the input for bytes that are given back just after a refill.
const UNREAD_BYTES: usize = 2;

/// C's `mouse_io`. A missing hook means the standard stream.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Hooks {
    context: *mut c_void,
    read: Option<unsafe extern "C" fn(*mut c_void, *mut u8, usize) -> isize>,
    write: Option<unsafe extern "C" fn(*mut c_void, *const u8, usize) -> isize>,
    trace: Option<unsafe extern "C" fn(*mut c_void, *const u8, usize)>,
}

/// All zero bytes are a valid console on the standard streams.
#[repr(C)]
pub struct Console {
    pub hooks: Hooks,
    /// Whether output goes to a terminal, where each line shows as soon as it is finished.
    line_by_line: bool,
    has_ticks: bool,
    /// Whether `?'` takes single keys from a terminal.
    single_keys: bool,
    input_ended: bool,
    /// Whether the output that has left the buffer stops within a line.
    within_line: bool,
    /// How many bytes at the start of the buffer have been sent already.
    sent: usize,
    keyboard: Keyboard,
    screen: Screen,
    output: [u8; BUFFER_BYTES],
    input: [u8; UNREAD_BYTES + BUFFER_BYTES],
}

impl Machine {
    /// Points the shared cursors at the empty buffers, and forgets what has been written.
    pub(super) fn open_console(&mut self) {
        let console = &mut self.console;
        console.line_by_line = console.hooks.write.is_none() && system::is_terminal(Stream::Output);
        console.within_line = false;
        console.screen = Screen::NEW;
        // On a terminal compiled code gets no room, so that every line break passes through here.
        let room = if console.line_by_line { 0 } else { BUFFER_BYTES };
        let (output, input) = (console.output.as_mut_ptr(), console.input[UNREAD_BYTES..].as_mut_ptr());
        let state = self.state();
        (state.output_next, state.output_end) = (output, output.wrapping_add(room));
        (state.input_next, state.input_end) = (input, input);
    }

    /// Lets the next read ask again, for a host that has more input now.
    pub(super) fn forget_end_of_input(&mut self) {
        self.console.input_ended = false;
    }

    /// Leaves unfinished lines to [`Machine::show_pending_output`] if the output is a terminal, and
    /// tells whether it is.
    pub fn rely_on_ticks(&mut self) -> bool {
        self.console.has_ticks = self.console.line_by_line;
        self.console.has_ticks
    }

    /// Makes `?'` take single keys if the input is a terminal, and tells whether it is.
    pub fn take_single_keys(&mut self) -> bool {
        self.console.single_keys = system::is_terminal(Stream::Input);
        self.console.single_keys
    }

    pub fn keyboard(&mut self) -> &mut Keyboard {
        &mut self.console.keyboard
    }

    /// The number of bytes in the output buffer.
    fn pending(&mut self) -> usize {
        self.state().output_next.addr() - self.console.output.as_ptr().addr()
    }

    /// Adds bytes that were stored at the cursor to the output. A handler may send them at once.
    #[inline]
    fn advance_output(&mut self, count: usize) {
        compiler_fence(Ordering::Release);
        let state = self.state();
        state.output_next = state.output_next.wrapping_add(count);
    }

    /// Whether the last byte written, if any, is not a line break.
    pub fn is_within_line(&mut self) -> bool {
        let pending = self.pending();
        self.console.output[..pending].last().map_or(self.console.within_line, |&last| last != b'\n')
    }

    /// Sends all output, and empties the buffer.
    pub fn flush(&mut self) -> Result<(), Error> {
        self.console.within_line = self.is_within_line();
        self.with_buffers_locked(|machine| {
            let result = machine.send_output();
            machine.state().output_next = machine.console.output.as_mut_ptr();
            machine.console.sent = 0;
            result
        })
    }

    /// Sends the part of the buffer that has not been sent. The caller holds the lock.
    pub(super) fn send_output(&mut self) -> Result<(), Error> {
        let pending = self.pending();
        let Console { hooks: Hooks { context, write, .. }, output, sent, screen, .. } = &mut self.console;
        while let Some(bytes @ [_, ..]) = output.get(*sent..pending) {
            let written = match write {
                // SAFETY: the host vouched for its hook in `mouse_new`.
                Some(write) => match unsafe { write(*context, bytes.as_ptr(), bytes.len()) } {
                    ..=0 => Err(Cause::HOOK),
                    written => Ok(written as usize),
                },
                None => screen.write(Stream::Output, bytes),
            };
            match written.map_err(Error::Write)? {
                0 => return Err(Error::Write(Cause::DEVICE)),
                count => *sent += count,
            }
        }
        Ok(())
    }

    /// Sends one line of a trace, after the output that came before it. A NUL must follow `line`.
    pub fn write_trace(&mut self, line: &str) -> Result<(), Error> {
        self.flush()?;
        match self.console.hooks {
            // SAFETY: the host vouched for its hook in `mouse_new`.
            Hooks { context, trace: Some(trace), .. } => unsafe { trace(context, line.as_ptr(), line.len()) },
            _ => system::write_all(line.as_bytes(), |bytes| system::write(Stream::Error, bytes))
                .or_else(|cause| if cause == Cause::CLOSED_PIPE { Err(Error::Write(cause)) } else { Ok(()) })?,
        }
        Ok(())
    }

    /// Lets `fill` write straight into the buffer if `N` bytes are free there. It returns how many
    /// of them count.
    #[inline]
    pub fn write_in_place<const N: usize>(&mut self, fill: impl FnOnce(&mut [u8; N]) -> usize) -> bool {
        let state = self.state();
        let fits = state.output_next.addr() + N <= state.output_end.addr();
        if fits {
            // SAFETY: those bytes lie within the output buffer.
            let written = fill(unsafe { &mut *state.output_next.cast() });
            self.advance_output(written);
        }
        fits
    }

    /// The next byte for `?'`.
    #[inline]
    pub fn read_key(&mut self) -> Result<Option<u8>, Error> {
        self.next_byte(self.console.single_keys)
    }

    #[inline]
    fn next_byte(&mut self, single_key: bool) -> Result<Option<u8>, Error> {
        loop {
            let state = self.state();
            if state.input_next < state.input_end {
                // SAFETY: the cursor is within the input buffer.
                let byte = unsafe { *state.input_next };
                state.input_next = state.input_next.wrapping_add(1);
                return Ok(Some(byte));
            }
            if self.console.input_ended {
                return Ok(None);
            }
            self.refill(single_key)?;
        }
    }

    /// Lets a host interrupt a program that waits for input, or that skips blanks without end.
    #[cfg(not(part = "standalone"))]
    fn await_input(&self) -> Result<(), Error> {
        /// Another thread cannot wake this one, so it looks up as often as a person would notice.
        const PATIENCE_MILLISECONDS: i32 = 50;
        if self.program().descriptor().interruptible == 0 {
            return Ok(());
        }
        while !self.is_interrupted.load(Ordering::Relaxed) {
            if self.console.hooks.read.is_some() || system::may_read_within(PATIENCE_MILLISECONDS) {
                return Ok(());
            }
        }
        Err(Error::Interrupted)
    }

    #[cold]
    fn refill(&mut self, single_key: bool) -> Result<(), Error> {
        // The mode changes before the prompt shows, so that it holds for all of the answer.
        if single_key {
            self.console.keyboard.take_keys();
        } else {
            self.console.keyboard.take_lines();
        }
        self.flush()?;
        #[cfg(not(part = "standalone"))]
        self.await_input()?;
        let Hooks { context, read, .. } = self.console.hooks;
        let buffer = &mut self.console.input[UNREAD_BYTES..];
        let count = match read {
            // SAFETY: the host vouched for its hook in `mouse_new`.
            Some(read) => usize::try_from(unsafe { read(context, buffer.as_mut_ptr(), buffer.len()) })
                .ok()
                .filter(|&count| count <= buffer.len())
                .ok_or(Cause::HOOK),
            None if single_key => self.console.keyboard.read_key(buffer),
            None => system::read(buffer),
        };
        let filled = buffer[..count.map_err(Error::Read)?].as_mut_ptr_range();
        self.console.input_ended = filled.is_empty();
        let state = self.state();
        (state.input_next, state.input_end) = (filled.start, filled.end);
        Ok(())
    }
}

impl Input for Machine {
    #[inline]
    fn read(&mut self) -> Result<Option<u8>, Error> {
        self.next_byte(false)
    }

    fn unread(&mut self, byte: u8) {
        let state = self.state();
        state.input_next = state.input_next.wrapping_sub(1);
        // SAFETY: at most `UNREAD_BYTES` wait at a time, and the buffer has that room before it.
        unsafe { *state.input_next = byte };
    }
}

impl Output for Machine {
    /// Flushes only for a byte that does not fit, so that a failed write is blamed on the same
    /// symbol whichever way the bytes before it reached the buffer.
    fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let mut rest = bytes;
        loop {
            let (now, later) = rest.split_at(rest.len().min(BUFFER_BYTES - self.pending()));
            let state = self.state();
            // SAFETY: `now` fits in the free part of the buffer.
            unsafe { ptr::copy_nonoverlapping(now.as_ptr(), state.output_next, now.len()) };
            self.advance_output(now.len());
            if later.is_empty() {
                break;
            }
            self.flush()?;
            rest = later;
        }
        // An executable shows an unfinished line at the next tick. A library has no ticks.
        if self.console.line_by_line && (!self.console.has_ticks || bytes.contains(&b'\n')) {
            self.flush()?;
        }
        Ok(())
    }
}
