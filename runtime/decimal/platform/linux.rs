//! Files and the clock for a Linux executable, which has no C library.

use core::ffi::CStr;
use core::sync::atomic::AtomicI64;
use core::sync::atomic::Ordering::Relaxed;

use super::{LocalTime, Mode, time_zone};
use crate::error::Cause;
use crate::system::{self, File};

const BUFFER_BYTES: usize = 1 << 14;

/// An open file with its buffer. It stays open until [`Stream::close`].
pub struct Stream {
    file: File,
    writable: bool,
    buffer: &'static mut [u8; BUFFER_BYTES],
    /// The bytes in the buffer, and how many of them have been read.
    length: usize,
    position: usize,
}

impl Stream {
    pub fn open(name: &CStr, mode: Mode) -> Result<Self, Cause> {
        const NO_MEMORY: Cause = Cause(12);
        let file = File::open(name, mode.writable)?;
        // SAFETY: the pages are fresh, and only `close` unmaps them.
        let buffer = unsafe { system::map(BUFFER_BYTES).ok_or(NO_MEMORY)?.cast().as_mut() };
        Ok(Self { file, writable: mode.writable, buffer, length: 0, position: 0 })
    }

    pub fn close(mut self) -> Result<(), Cause> {
        let flushed = self.flush();
        // SAFETY: the buffer comes from `map`, and is not used again.
        unsafe { system::unmap(self.buffer.as_mut_ptr(), BUFFER_BYTES) };
        flushed.and(self.file.close())
    }

    pub fn flush(&mut self) -> Result<(), Cause> {
        if !self.writable {
            return Ok(());
        }
        let length = core::mem::take(&mut self.length);
        system::write_all(&self.buffer[..length], |bytes| self.file.write(bytes))
    }

    /// A writable stream must have been flushed.
    pub fn rewind(&mut self) {
        self.length = 0;
        self.position = 0;
        self.file.rewind();
    }

    pub fn read(&mut self) -> Result<Option<u8>, Cause> {
        if self.position == self.length {
            self.length = self.file.read(self.buffer)?;
            self.position = 0;
            if self.length == 0 {
                return Ok(None);
            }
        }
        self.position += 1;
        Ok(Some(self.buffer[self.position - 1]))
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Cause> {
        for &byte in bytes {
            if self.length == BUFFER_BYTES {
                self.flush()?;
            }
            self.buffer[self.length] = byte;
            self.length += 1;
        }
        Ok(())
    }
}

pub fn unix_seconds() -> i64 {
    system::clock().seconds
}

pub fn entropy() -> u64 {
    let now = system::clock();
    (now.seconds as u64).rotate_left(32) ^ now.nanoseconds as u64 ^ (&raw const now).addr().rotate_left(16) as u64
}

pub fn local_time() -> LocalTime {
    // A program that waits for the next second asks again and again, so one answer is kept.
    static ASKED_AT: AtomicI64 = AtomicI64::new(0);
    static OFFSET: AtomicI64 = AtomicI64::new(0);
    let now = unix_seconds();
    if ASKED_AT.load(Relaxed) != now {
        ASKED_AT.store(now, Relaxed);
        OFFSET.store(offset_from_utc(now).unwrap_or(0), Relaxed);
    }
    time_zone::calendar(now + OFFSET.load(Relaxed))
}

/// Finds the zone as the C library does. `TZ` names a file or is itself a rule, and without `TZ`
/// the file is `/etc/localtime`.
fn offset_from_utc(now: i64) -> Option<i64> {
    let zone = system::variable("TZ=").unwrap_or(b"/etc/localtime");
    let zone = zone.strip_prefix(b":").unwrap_or(zone);
    let folder = system::variable("TZDIR=").filter(|folder| !folder.is_empty()).unwrap_or(b"/usr/share/zoneinfo");
    let path: &[&[u8]] = if zone.starts_with(b"/") { &[zone] } else { &[folder, b"/", zone] };
    // The largest file of the time zone database has under 4 KiB.
    let mut contents = [0; 1 << 14];
    let from_file = read_file(path, &mut contents).and_then(|file| time_zone::offset_by_file(file, now));
    from_file.or_else(|| time_zone::offset_by_rule(zone, now))
}

fn read_file<'a>(path_pieces: &[&[u8]], contents: &'a mut [u8]) -> Option<&'a [u8]> {
    let mut path = [0; 4096];
    for (slot, &byte) in path.iter_mut().zip(path_pieces.iter().copied().flatten()) {
        *slot = byte;
    }
    let file = File::open(CStr::from_bytes_until_nul(&path).ok()?, false).ok()?;
    let length = file.read(contents);
    let _ = file.close();
    Some(&contents[..length.ok()?])
}
