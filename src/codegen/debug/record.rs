//! What is kept of each compiled function until the debug information is written.

use std::ops::Range;

use cranelift_codegen::CompiledCode;
use cranelift_codegen::gimli::write::Address;
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::isa::unwind::UnwindInfo;
use cranelift_module::FuncId;

use super::variables::AnchorPlace;
use crate::codegen::locations::Locations;
use crate::codegen::options::Error;
use crate::ir::{Heading, Role, SiteId};

pub struct Record {
    pub symbol: FuncId,
    pub heading: Heading,
    pub role: Option<Role>,
    pub size: u32,
    /// In the order of their addresses.
    pub stretches: Vec<Stretch>,
    pub anchor: Option<AnchorPlace>,
    pub unwind: Option<UnwindInfo>,
}

/// Machine code that comes from one symbol.
pub struct Stretch {
    pub code: Range<u32>,
    pub site: SiteId,
    /// A debugger can see the program's state here.
    pub is_reveal: bool,
    /// A breakpoint on the line belongs here.
    pub is_stop: bool,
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
        let mut stretches = Vec::new();
        for range in code.buffer.get_srclocs_sorted().iter().filter(|range| !range.loc.is_default()) {
            let reveal = locations.reveals.get(&range.loc.bits());
            stretches.push(Stretch {
                code: range.start..range.end,
                site: locations.origin(range.loc).site,
                is_reveal: reveal.is_some(),
                is_stop: reveal == Some(&true),
            });
        }
        let anchor = locations.anchor.zip(code.buffer.frame_layout()).map(|(slot, layout)| AnchorPlace {
            offset: layout.stackslots[slot].offset,
            frame_bytes: layout.frame_to_fp_offset,
        });
        let unwind = code.create_unwind_info(isa)?;
        Ok(Self { symbol, heading: heading.clone(), role, size: code.buffer.total_size(), stretches, anchor, unwind })
    }

    pub fn address(&self, offset: u32) -> Address {
        Address::Symbol { symbol: self.symbol.as_u32() as usize, addend: offset.into() }
    }
}
