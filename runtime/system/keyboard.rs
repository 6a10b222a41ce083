//! Single keys from a Unix terminal, which otherwise hands over whole lines.
//!
//! The terminal stays in that mode from a `?'` until a `?` or the end, so that keys typed ahead count.

use core::sync::atomic::AtomicBool;
use core::sync::atomic::Ordering::{Acquire, Release};

use crate::error::Cause;

/// Room for the `termios` of any system.
#[derive(Clone, Copy)]
#[repr(C, align(8))]
pub struct Settings([u8; 128]);

/// Where `termios` keeps what matters here, as offsets in bytes.
struct Layout {
    /// The byte of `c_lflag` that holds `ICANON`, and that bit.
    line_mode: (usize, u8),
    end_of_input_key: usize,
    least_bytes: usize,
    timeout: usize,
}

const LAYOUT: Layout = if cfg!(target_os = "macos") {
    Layout { line_mode: (25, 1), end_of_input_key: 32, least_bytes: 48, timeout: 49 }
} else {
    let low_byte = if cfg!(target_endian = "big") { 15 } else { 12 };
    Layout { line_mode: (low_byte, 2), end_of_input_key: 21, least_bytes: 23, timeout: 22 }
};

impl Settings {
    pub(super) const EMPTY: Self = Self([0; 128]);
}

/// All zero bytes are a terminal that has not been touched.
#[repr(C)]
pub struct Keyboard {
    /// Valid while `is_changed`.
    original: Settings,
    is_changed: AtomicBool,
    is_waiting: AtomicBool,
}

impl Keyboard {
    /// Waits for one key, and gives the number of its bytes that were read. Ctrl-D gives none.
    pub fn read_key(&mut self, buffer: &mut [u8]) -> Result<usize, Cause> {
        self.is_waiting.store(true, Release);
        // Ctrl-Z may have come since the caller set the mode.
        self.take_keys();
        let count = super::read(&mut buffer[..1]);
        self.is_waiting.store(false, Release);
        let end_of_input = self.original.0[LAYOUT.end_of_input_key];
        if end_of_input != 0 && buffer[0] == end_of_input { count.and(Ok(0)) } else { count }
    }

    pub fn take_keys(&mut self) {
        if !self.is_changed.load(Acquire) {
            // A job in the background stops here until `fg`. Before then the settings are the shell's.
            super::drain_terminal();
            if !super::read_settings(&mut self.original) {
                return;
            }
            self.is_changed.store(true, Release);
        }
        let mut settings = self.original;
        let (byte, bit) = LAYOUT.line_mode;
        settings.0[byte] &= !bit;
        settings.0[LAYOUT.least_bytes] = 1;
        settings.0[LAYOUT.timeout] = 0;
        super::write_settings(&settings);
    }

    /// Puts the terminal back as it was found.
    pub fn take_lines(&mut self) {
        if self.is_changed.load(Acquire) {
            super::write_settings(&self.original);
            self.is_changed.store(false, Release);
        }
    }

    /// Goes back to single keys after Ctrl-Z, if the program was waiting for one.
    pub fn resume(&mut self) {
        if self.is_waiting.load(Acquire) {
            self.take_keys();
        }
    }
}
