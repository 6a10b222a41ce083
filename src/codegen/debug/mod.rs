//! What `-g` adds: DWARF line tables and function names, and the tables for unwinding the stack.

mod lines;
mod sections;
mod unwind;

use cranelift_codegen::CompiledCode;
use cranelift_codegen::gimli::write::{Address, CommonInformationEntry};
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::isa::unwind::UnwindInfo;
use cranelift_module::FuncId;
use cranelift_object::ObjectProduct;

use self::sections::Sections;
use super::locations::Locations;
use super::options::Error;
use crate::ir::{Context, Heading, Role, SiteId};
use crate::target::Target;

/// What is kept of one compiled function.
pub struct Record {
    symbol: FuncId,
    heading: Heading,
    role: Option<Role>,
    size: u32,
    /// The offset at which the code for each site begins.
    rows: Vec<(u32, SiteId)>,
    unwind: Option<UnwindInfo>,
}

impl Record {
    pub fn new(
        symbol: FuncId,
        heading: &Heading,
        role: Option<Role>,
        code: &CompiledCode,
        locations: &Locations,
        isa: &dyn TargetIsa,
    ) -> Result<Self, Error> {
        let located = code.buffer.get_srclocs_sorted().iter().filter(|range| !range.loc.is_default());
        let rows = located.map(|range| (range.start, locations.origin(range.loc).site)).collect();
        Ok(Self {
            symbol,
            heading: heading.clone(),
            role,
            size: code.buffer.total_size(),
            rows,
            unwind: code.create_unwind_info(isa)?,
        })
    }

    fn address(&self) -> Address {
        Address::Symbol { symbol: self.symbol.as_u32() as usize, addend: 0 }
    }
}

pub fn write(
    product: &mut ObjectProduct,
    records: &[Record],
    context: &Context,
    target: Target,
    common_frame: Option<CommonInformationEntry>,
) -> Result<(), Error> {
    let mut sections = Sections::new(target);
    lines::write(&mut sections.dwarf, records, context)?;
    unwind::write(&mut sections.dwarf, product, records, target, common_frame)?;
    sections.add_to(product)
}
