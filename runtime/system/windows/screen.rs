//! Output to the Windows console, as UTF-16. Bytes would be read by the code page, and a program
//! must not change that: it belongs to the console, which the programs of a pipeline share.

use core::ffi::c_void;
use core::ptr;
use core::sync::atomic::AtomicU32;
use core::sync::atomic::Ordering::Relaxed;

use super::{GetConsoleMode, Handle, SetConsoleMode, handle, is_terminal, last_cause, write_file};
use crate::error::Cause;
use crate::system::Stream;

unsafe extern "system" {
    fn MultiByteToWideChar(page: u32, flags: u32, bytes: *const u8, length: i32, units: *mut u16, room: i32) -> i32;
    fn WriteConsoleW(console: Handle, units: *const u16, count: u32, done: *mut u32, reserved: *mut c_void) -> i32;
}

/// The most bytes that are converted at once. None of them gives more than one unit of UTF-16.
const PIECE_BYTES: usize = 1024;
/// All but the last byte of the longest character.
const HELD_BYTES: usize = 3;

/// Writes text that may come in pieces which cut a character in two. All zero bytes hold nothing.
#[repr(C)]
pub struct Screen {
    /// The start of a character whose end has not been written yet.
    held: [u8; HELD_BYTES],
    held_count: u8,
}

impl Screen {
    pub const NEW: Self = Self { held: [0; _], held_count: 0 };

    #[inline(never)]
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
        const UTF_8: u32 = 65001;
        let mut buffer = [0; HELD_BYTES + PIECE_BYTES];
        let held_count = usize::from(self.held_count);
        buffer[..HELD_BYTES].copy_from_slice(&self.held);
        buffer[held_count..][..piece.len()].copy_from_slice(piece);
        let text = &buffer[..held_count + piece.len()];

        let (whole, unfinished) = text.split_at(text.len() - unfinished_bytes(text));
        self.held[..unfinished.len()].copy_from_slice(unfinished);
        self.held_count = unfinished.len() as u8;
        let (length, room) = (whole.len() as i32, units.len() as i32);
        // SAFETY: the system stays within both slices. It gives 0 for an empty one.
        unsafe { MultiByteToWideChar(UTF_8, 0, whole.as_ptr(), length, units.as_mut_ptr(), room) as usize }
    }
}

/// How many bytes at the end begin a character that needs more.
fn unfinished_bytes(text: &[u8]) -> usize {
    for (found, byte) in (1..=HELD_BYTES).zip(text.iter().rev()) {
        // A character's first byte has a leading one for each of its bytes, and a later byte has just one.
        let needed = byte.leading_ones() as usize;
        if needed != 1 {
            return if needed > found { found } else { 0 };
        }
    }
    0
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
