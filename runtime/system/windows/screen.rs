//! Output to the Windows console, as UTF-16. Bytes would be read by the code page, and a program
//! must not change that: it belongs to the console, which the programs of a pipeline share.

use core::ffi::c_void;
use core::sync::atomic::AtomicU32;
use core::sync::atomic::Ordering::Relaxed;
use core::{mem, ptr, str};

use super::{GetConsoleMode, Handle, SetConsoleMode, handle, is_terminal, last_cause, write_file};
use crate::error::Cause;
use crate::system::Stream;

unsafe extern "system" {
    fn WriteConsoleW(console: Handle, units: *const u16, count: u32, done: *mut u32, reserved: *mut c_void) -> i32;
}

/// The most bytes that are converted at once. None of them gives more than one unit of UTF-16.
const PIECE_BYTES: usize = 1024;
/// All but the last byte of the longest character.
const HELD_BYTES: usize = 3;

/// Writes text that may come in pieces which cut a character in two. All zero bytes hold nothing.
#[derive(Default)]
#[repr(C)]
pub struct Screen {
    /// The start of a character whose end has not been written yet.
    held: [u8; HELD_BYTES],
    held_count: u8,
}

impl Screen {
    pub fn write(&mut self, stream: Stream, bytes: &[u8]) -> Result<usize, Cause> {
        #[cfg(not(part = "standalone"))]
        super::flush_host_output();
        if !is_terminal(stream) {
            return write_file(stream, bytes);
        }
        for piece in bytes.chunks(PIECE_BYTES) {
            let mut units = [0; _];
            let count = self.convert(piece, &mut units);
            write_units(stream, &units[..count])?;
        }
        Ok(bytes.len())
    }

    /// Gives the number of units. Bytes that are not UTF-8 become the replacement character.
    fn convert(&mut self, piece: &[u8], units: &mut [u16; HELD_BYTES + PIECE_BYTES]) -> usize {
        let held_count = usize::from(mem::take(&mut self.held_count));
        let mut text = [0; HELD_BYTES + PIECE_BYTES];
        text[..HELD_BYTES].copy_from_slice(&self.held);
        text[held_count..][..piece.len()].copy_from_slice(piece);

        let mut count = 0;
        let mut chunks = text[..held_count + piece.len()].utf8_chunks().peekable();
        while let Some(chunk) = chunks.next() {
            for unit in chunk.valid().encode_utf16() {
                units[count] = unit;
                count += 1;
            }
            let rest = chunk.invalid();
            let Err(error) = str::from_utf8(rest) else { continue };
            if error.error_len().is_none() && chunks.peek().is_none() {
                self.held[..rest.len()].copy_from_slice(rest);
                self.held_count = rest.len() as u8;
            } else {
                units[count] = char::REPLACEMENT_CHARACTER as u16;
                count += 1;
            }
        }
        count
    }
}

fn write_units(stream: Stream, mut units: &[u16]) -> Result<(), Cause> {
    while !units.is_empty() {
        let mut done = 0;
        // SAFETY: the system reads within the units.
        let succeeded =
            unsafe { WriteConsoleW(handle(stream), units.as_ptr(), units.len() as u32, &mut done, ptr::null_mut()) };
        if succeeded == 0 || done == 0 {
            return Err(last_cause());
        }
        units = units.get(done as usize..).unwrap_or_default();
    }
    Ok(())
}

/// `ENABLE_PROCESSED_OUTPUT` and `ENABLE_VIRTUAL_TERMINAL_PROCESSING`.
const ESCAPE_SEQUENCES: u32 = 0x1 | 0x4;
/// Those of them that this program has turned on.
static ADDED_MODES: AtomicU32 = AtomicU32::new(0);

/// Makes the classic console obey escape sequences, as other terminals do. Of a pipeline, only the
/// last program has the console for its output, so no two of them do this.
pub fn allow_escape_sequences() {
    if let Some(mode) = output_mode() {
        ADDED_MODES.store(ESCAPE_SEQUENCES & !mode, Relaxed);
        set_output_mode(mode | ESCAPE_SEQUENCES);
    }
}

/// Undoes [`allow_escape_sequences`].
pub fn restore_screen() {
    if let Some(mode) = output_mode() {
        set_output_mode(mode & !ADDED_MODES.load(Relaxed));
    }
}

fn output_mode() -> Option<u32> {
    let mut mode = 0;
    // SAFETY: the system writes one `u32`.
    if unsafe { GetConsoleMode(handle(Stream::Output), &mut mode) } != 0 { Some(mode) } else { None }
}

/// A console from before Windows 10 refuses escape sequences, and then shows them as text.
fn set_output_mode(mode: u32) {
    // SAFETY: this call takes no pointer.
    unsafe { SetConsoleMode(handle(Stream::Output), mode) };
}
