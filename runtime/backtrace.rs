//! Finds the calls that led to a run-time error.
//!
//! The running program keeps no list of its calls. But each compiled function saves its caller's
//! frame pointer beside its return address, and the program's table says which calls of the source
//! each return address stands for.

use crate::abi::{NO_ROW, Row};
use crate::machine::{Failure, MESSAGE_BYTES};
use crate::notes::{Caller, Notes};
use crate::program::Program;
use crate::streams::Line;
use crate::system;

/// How many words above the saved frame pointer the return address lies. On s390x the first is the
/// back chain, and the second is the place of `%r14` in the register save area.
const RETURN_ADDRESS: usize = if cfg!(target_arch = "s390x") { 14 } else { 1 };

/// Writes the notes of an error to standard error, if the program has a table.
///
/// # Safety
/// The failure must be this program's, and its native stack must be as the run left it.
pub unsafe fn report(program: Program, failure: Failure) {
    let Some(&Row { place, text, outer, indent, carets }) = program.row_of(failure.point) else { return };
    let callers = Callers { program, row: outer, frame: failure.frame_pointer };
    let notes = Notes {
        place,
        source_line: program.text(text),
        indent,
        carets,
        shortage: failure.shortage,
        callers,
        file_name: &|place| program.file_name(place),
    };
    notes.write(&mut |line| system::report(Line::<MESSAGE_BYTES>::of(format_args!("{line}\n")).as_str()));
}

#[derive(Clone)]
struct Callers {
    program: Program,
    /// The next of the calls that were inlined into the function that has this frame.
    row: u32,
    frame: *const usize,
}

impl Iterator for Callers {
    type Item = Caller<'static>;

    #[inline(never)]
    fn next(&mut self) -> Option<Self::Item> {
        let sites = self.program.return_sites();
        while self.row == NO_ROW {
            // SAFETY: this is the frame of the function that failed, or of one that the table knows.
            let (outer_frame, address) = unsafe { (*self.frame, *self.frame.add(RETURN_ADDRESS)) };
            // The walk ends at the entry, whose return address is 0.
            let index = sites.binary_search_by_key(&address, |site| site.function + site.offset as usize).ok()?;
            self.row = sites.get(index)?.row;
            self.frame = core::ptr::with_exposed_provenance(outer_frame);
        }
        let row = self.program.row(self.row)?;
        self.row = row.outer;
        Some(Caller { place: row.place, text: self.program.text(row.text) })
    }
}
