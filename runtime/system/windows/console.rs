//! Input from the Windows console. It comes as UTF-16 with CR for Enter, and a program gets UTF-8
//! with LF, as on every other system.

use core::ffi::c_void;
use core::ptr;
use core::sync::atomic::AtomicBool;
use core::sync::atomic::Ordering::{Acquire, Release};

use super::{GetConsoleMode, GetLastError, Handle, SetConsoleMode, handle, last_cause};
use crate::error::Cause;
use crate::system::Stream;

unsafe extern "system" {
    fn ReadConsoleW(console: Handle, units: *mut u16, capacity: u32, done: *mut u32, control: *mut c_void) -> i32;
    safe fn SetLastError(code: u32);
}

const CARRIAGE_RETURN: u16 = 13;
const CTRL_Z: u16 = 26;
const LINE_EDITING_AND_ECHO: u32 = 0x2 | 0x4;
/// The most UTF-16 units in one read. Each can take three bytes of UTF-8.
const UNITS: usize = 1024;

fn read_units(units: &mut [u16]) -> Result<usize, Cause> {
    const ABORTED: u32 = 995;
    loop {
        let (console, mut done) = (handle(Stream::Input), 0);
        SetLastError(0);
        // SAFETY: the system writes within the units.
        let succeeded =
            unsafe { ReadConsoleW(console, units.as_mut_ptr(), units.len() as u32, &mut done, ptr::null_mut()) } != 0;
        // Ctrl-C breaks off a read. That is not the end of the input: another thread ends the program.
        if done == 0 && GetLastError() == ABORTED {
            continue;
        }
        return if succeeded { Ok(done as usize) } else { Err(last_cause()) };
    }
}

/// Reads up to `wanted` units, and one more where a character would be cut in half. Gives none at
/// Ctrl-Z, which ends the input.
fn read_characters(units: &mut [u16; UNITS + 1], wanted: usize) -> Result<&[u16], Cause> {
    let mut count = read_units(&mut units[..wanted])?;
    if let [.., 0xD800..0xDC00] = units[..count] {
        count += read_units(&mut units[count..=count])?;
    }
    Ok(if units[0] == CTRL_Z { &[] } else { &units[..count] })
}

fn to_utf8(units: impl Iterator<Item = u16>, buffer: &mut [u8]) -> usize {
    let mut length = 0;
    for character in char::decode_utf16(units) {
        length += character.unwrap_or(char::REPLACEMENT_CHARACTER).encode_utf8(&mut buffer[length..]).len();
    }
    length
}

/// Reads a line, or a part of a very long one. The buffer must hold `3 * UNITS + 3` bytes.
pub fn read_line(buffer: &mut [u8]) -> Result<usize, Cause> {
    let mut units = [0; _];
    loop {
        let line = read_characters(&mut units, UNITS)?;
        if line != [CARRIAGE_RETURN] {
            return Ok(to_utf8(line.iter().copied().filter(|&unit| unit != CARRIAGE_RETURN), buffer));
        }
    }
}

/// All zero bytes are a console that has not been touched.
#[repr(C)]
pub struct Keyboard {
    /// Valid while `is_changed`.
    original_mode: u32,
    is_changed: AtomicBool,
}

impl Keyboard {
    pub fn take_keys(&mut self) {
        let console = handle(Stream::Input);
        // SAFETY: the system writes one `u32`.
        if !self.is_changed.load(Acquire) && unsafe { GetConsoleMode(console, &mut self.original_mode) } != 0 {
            self.is_changed.store(true, Release);
            // SAFETY: this call takes no pointer.
            unsafe { SetConsoleMode(console, self.original_mode & !LINE_EDITING_AND_ECHO) };
        }
    }

    /// Waits for one key, and gives the number of its bytes. Ctrl-Z gives none.
    pub fn read_key(&mut self, buffer: &mut [u8]) -> Result<usize, Cause> {
        let mut units = [0; _];
        let key = read_characters(&mut units, 1)?;
        let key = if key == [CARRIAGE_RETURN] { &[u16::from(b'\n')] } else { key };
        let length = to_utf8(key.iter().copied(), buffer);
        // The console echoes only while it edits lines. A failed echo loses no input.
        if let Some(stream) = [Stream::Output, Stream::Error].into_iter().find(|&stream| super::is_terminal(stream)) {
            let _ = super::write(stream, &buffer[..length]);
        }
        Ok(length)
    }

    /// Puts the console back as it was found.
    pub fn take_lines(&mut self) {
        if self.is_changed.swap(false, Acquire) {
            // SAFETY: this call takes no pointer.
            unsafe { SetConsoleMode(handle(Stream::Input), self.original_mode) };
        }
    }
}
