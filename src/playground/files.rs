//! Mouse-2002's files, in memory.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ffi::{CStr, CString};
use std::rc::Rc;

use crate::runtime::decimal::platform::{Mode, OpenFile, Stream};
use crate::runtime::error::Cause;

/// A program has ten files at most, and together they must leave the browser room to work.
const MOST_BYTES: usize = 16 << 20;
const NO_SUCH_FILE: Cause = Cause(2);
const FILE_TOO_LARGE: Cause = Cause(27);

type Contents = Rc<RefCell<Vec<u8>>>;

/// A clone has the same files.
#[derive(Clone, Default)]
pub struct Files(Rc<RefCell<BTreeMap<CString, Contents>>>);

impl Files {
    pub fn open(&self, name: &CStr, mode: Mode) -> Result<Stream, Cause> {
        let mut files = self.0.borrow_mut();
        if mode.writable {
            files.insert(name.to_owned(), Contents::default());
        }
        let contents = files.get(name).ok_or(NO_SUCH_FILE)?.clone();
        Ok(Box::new(Cursor { contents, position: 0 }))
    }
}

struct Cursor {
    contents: Contents,
    position: usize,
}

impl OpenFile for Cursor {
    fn read(&mut self) -> Result<Option<u8>, Cause> {
        let byte = self.contents.borrow().get(self.position).copied();
        self.position += usize::from(byte.is_some());
        Ok(byte)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Cause> {
        let (mut contents, end) = (self.contents.borrow_mut(), self.position + bytes.len());
        if end > MOST_BYTES {
            return Err(FILE_TOO_LARGE);
        }
        if end > contents.len() {
            contents.resize(end, 0);
        }
        contents[self.position..end].copy_from_slice(bytes);
        self.position = end;
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Cause> {
        Ok(())
    }

    fn rewind(&mut self) {
        self.position = 0;
    }

    fn close(self: Box<Self>) -> Result<(), Cause> {
        Ok(())
    }
}
