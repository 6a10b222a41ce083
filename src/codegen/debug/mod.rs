//! What `-g` adds: DWARF line tables and function names, the tables for unwinding the stack, and at
//! `-O0` variables.

mod letters;
mod lines;
mod record;
mod sections;
mod stops;
mod unwind;
mod variables;

use cranelift_codegen::gimli::write::CommonInformationEntry;
use cranelift_object::ObjectProduct;

pub use self::letters::Letters;
pub use self::record::Record;
use self::sections::Sections;
use super::options::Error;
use crate::ir::{Context, stack};
use crate::target::Target;

/// Adds the operations that show a program's state to a debugger, and lists the letters to show.
pub fn prepare_for_stepping(program: &mut stack::Program) -> Letters {
    let letters = Letters::of(program);
    stops::add(program);
    letters
}

pub fn write(
    product: &mut ObjectProduct,
    records: &[Record],
    context: &Context,
    letters: Option<&Letters>,
    target: Target,
    common_frame: Option<CommonInformationEntry>,
) -> Result<(), Error> {
    let mut sections = Sections::new(target);
    lines::write(&mut sections.dwarf, records, context, letters, target.processor)?;
    unwind::write(&mut sections.dwarf, product, records, target, common_frame)?;
    sections.add_to(product)
}
