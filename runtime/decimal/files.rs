//! Mouse-2002's ten files, `mouse.000` to `mouse.009` in the current folder.

use super::super::error::{Error, FileProblem};
use super::super::streams::{Input, Output};
use super::c_library::{self as c, Stream};
use super::{Call, Results, nothing};

#[derive(Default)]
pub struct Files([Option<File>; 10]);

/// An open file. Its stream is valid until [`File::close`] or the drop.
pub struct File {
    number: u8,
    stream: Stream,
    writable: bool,
    pub ended: bool,
    unread: [Option<u8>; 2],
}

impl Files {
    pub fn flush(&mut self) -> Result<(), Error> {
        // One failure must not lose the other files' contents.
        let results = self.0.each_mut().map(|file| file.as_mut().map_or(Ok(()), File::flush));
        results.into_iter().collect()
    }
}

impl File {
    fn error(&self, problem: FileProblem) -> Error {
        Error::File { number: self.number, problem }
    }

    fn flush(&mut self) -> Result<(), Error> {
        // SAFETY: the stream is open.
        if self.writable && unsafe { c::fflush(self.stream) } != 0 {
            return Err(self.error(FileProblem::Write(c::last_cause())));
        }
        Ok(())
    }

    fn close(self) -> Result<(), Error> {
        let file = core::mem::ManuallyDrop::new(self);
        // SAFETY: the stream is open, and is not closed again.
        if unsafe { c::fclose(file.stream) } != 0 && file.writable {
            return Err(file.error(FileProblem::Write(c::last_cause())));
        }
        Ok(())
    }

    pub fn rewind(&mut self) -> Results {
        self.flush()?;
        // SAFETY: the stream is open.
        unsafe { c::rewind(self.stream) };
        (self.ended, self.unread) = (false, [None; 2]);
        nothing()
    }
}

impl Drop for File {
    fn drop(&mut self) {
        // SAFETY: the stream is open, and is not used again.
        unsafe { c::fclose(self.stream) };
    }
}

impl Input for File {
    fn read(&mut self) -> Result<Option<u8>, Error> {
        if self.writable {
            return Err(self.error(FileProblem::NotOpenForReading));
        }
        if let [Some(byte), next] = self.unread {
            self.unread = [next, None];
            return Ok(Some(byte));
        }
        // SAFETY: the stream is open.
        let byte = u8::try_from(unsafe { c::fgetc(self.stream) }).ok();
        // SAFETY: as above.
        if byte.is_none() && unsafe { c::ferror(self.stream) } != 0 {
            return Err(self.error(FileProblem::Read(c::last_cause())));
        }
        self.ended |= byte.is_none();
        Ok(byte)
    }

    fn unread(&mut self, byte: u8) {
        self.unread = [Some(byte), self.unread[0]];
    }
}

impl Output for File {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        if !self.writable {
            return Err(self.error(FileProblem::NotOpenForWriting));
        }
        // SAFETY: the stream is open, and the C library reads within the bytes.
        if unsafe { c::fwrite(bytes.as_ptr().cast(), 1, bytes.len(), self.stream) } < bytes.len() {
            return Err(self.error(FileProblem::Write(c::last_cause())));
        }
        Ok(())
    }
}

impl Call<'_> {
    fn file_number(&mut self, value: f64) -> Result<u8, Error> {
        Ok(self.integer(value, 0, 9, "a file number from 0 to 9")? as u8)
    }

    /// The open file whose number is on top of the stack.
    pub(super) fn file(&mut self) -> Result<&mut File, Error> {
        let number = self.file_number(self.x)?;
        self.calculator.files.0[usize::from(number)]
            .as_mut()
            .ok_or(Error::File { number, problem: FileProblem::NotOpen })
    }

    /// Opens file `y` in mode `x`, after closing it if it was open.
    pub(super) fn open_file(&mut self) -> Results {
        let number = self.file_number(self.y)?;
        let mode = self.integer(self.x, 0, 3, "a mode from 0 to 3")? as usize;
        let slot = &mut self.calculator.files.0[usize::from(number)];
        slot.take().map_or(Ok(()), File::close)?;
        let mut name = *b"mouse.000\0";
        name[8] += number;
        // SAFETY: both strings end in a NUL.
        let stream = unsafe { c::fopen(name.as_ptr().cast(), [c"r", c"w", c"rb", c"wb"][mode].as_ptr()) };
        if stream.is_null() {
            return Err(Error::File { number, problem: FileProblem::Open(c::last_cause()) });
        }
        *slot = Some(File { number, stream, writable: mode % 2 == 1, ended: false, unread: [None; 2] });
        nothing()
    }

    pub(super) fn close_file(&mut self) -> Results {
        let number = self.file()?.number;
        self.calculator.files.0[usize::from(number)].take().map_or(Ok(()), File::close)?;
        nothing()
    }
}
