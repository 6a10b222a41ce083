//! Mouse-2002's ten files, `mouse.000` to `mouse.009` in the current folder.

use core::ffi::CStr;

use super::super::error::{Error, FileProblem};
use super::super::streams::{Input, Output};
use super::platform::{Mode, Stream};
use super::{Call, Results, nothing};

#[derive(Default)]
pub struct Files([Option<File>; 10]);

/// An open file.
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

impl Drop for Files {
    fn drop(&mut self) {
        for file in self.0.iter_mut().filter_map(Option::take) {
            // The end of a run has flushed the files, and reported any error.
            let _ = file.close();
        }
    }
}

impl File {
    fn error(&self, problem: FileProblem) -> Error {
        Error::File { number: self.number, problem }
    }

    fn flush(&mut self) -> Result<(), Error> {
        if !self.writable {
            return Ok(());
        }
        self.stream.flush().map_err(|cause| self.error(FileProblem::Write(cause)))
    }

    fn close(self) -> Result<(), Error> {
        let Self { number, stream, writable, .. } = self;
        match stream.close() {
            Err(cause) if writable => Err(Error::File { number, problem: FileProblem::Write(cause) }),
            _ => Ok(()),
        }
    }

    pub fn rewind(&mut self) -> Results {
        self.flush()?;
        self.stream.rewind();
        self.ended = false;
        self.unread = [None; 2];
        nothing()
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
        if self.ended {
            return Ok(None);
        }
        let byte = self.stream.read().map_err(|cause| self.error(FileProblem::Read(cause)))?;
        self.ended = byte.is_none();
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
        self.stream.write(bytes).map_err(|cause| self.error(FileProblem::Write(cause)))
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
        let mode = self.integer(self.x, 0, 3, "a mode from 0 to 3")?;
        let mode = Mode { writable: mode % 2 == 1, binary: mode >= 2 };
        self.calculator.files.0[usize::from(number)].take().map_or(Ok(()), File::close)?;
        let mut name = *b"mouse.000\0";
        name[8] += number;
        let name = CStr::from_bytes_until_nul(&name).unwrap_or_default();
        let stream =
            self.open_stream(name, mode).map_err(|cause| Error::File { number, problem: FileProblem::Open(cause) })?;
        self.calculator.files.0[usize::from(number)] =
            Some(File { number, stream, writable: mode.writable, ended: false, unread: [None; 2] });
        nothing()
    }

    pub(super) fn close_file(&mut self) -> Results {
        let number = self.file()?.number;
        self.calculator.files.0[usize::from(number)].take().map_or(Ok(()), File::close)?;
        nothing()
    }
}
