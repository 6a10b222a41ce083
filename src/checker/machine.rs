//! The machine on which SSA code is interpreted. Its memory and its services are the stack interpreter's.

use smallvec::SmallVec;

use crate::interpreter::{self, Console, Memory};
use crate::ir::arithmetic::double;
use crate::ir::stack::{Service, Store};
use crate::ir::{Context, Place, SiteId, Type};
use crate::runtime::error::Error;

/// What the host of a library prints between its calls of macros and that of the main program.
pub const HOST_IS_DONE: &str = "(main)";

/// All that a run leaves behind.
#[derive(Default)]
pub struct Outcome {
    pub output: Vec<u8>,
    pub trace: Vec<u8>,
    pub error: Option<(Place, Error)>,
    /// It has the memory and the array.
    pub machine: interpreter::Machine,
}

impl Outcome {
    /// The address of a cell in which two outcomes differ, from `lowest` on. All NaNs are alike.
    pub fn difference(&self, other: &Self, store: Store, lowest: u64, cell: Type) -> Option<u64> {
        let (one, other) = (self.machine.cells(store), other.machine.cells(store));
        one.in_use(lowest..u64::MAX).chain(other.in_use(lowest..u64::MAX)).find(|&address| {
            let (one, other) = (one.get(address), other.get(address));
            one != other && !(cell == Type::Double && double(one).is_nan() && double(other).is_nan())
        })
    }
}

#[derive(Default)]
pub struct Machine<'a> {
    pub outcome: Outcome,
    /// The part of Mouse's stack that is not held in values.
    pub stack: Memory,
    /// The values on the stack when a library's run has ended.
    pub depth: i64,
    pub host_parameters: Vec<i64>,
    pub has_strayed: bool,
    input: &'a [u8],
}

impl<'a> Machine<'a> {
    pub fn new(input: &'a str) -> Self {
        Self { input: input.as_bytes(), ..Self::default() }
    }

    /// Gives the results of a service. In SSA code a byte is an integer whatever the cells are, and a
    /// service that reads the stack has its depth as the only input.
    pub fn serve(
        &mut self,
        service: Service,
        inputs: &[i64],
        site: SiteId,
        context: &Context,
    ) -> Result<SmallVec<[i64; 2]>, Error> {
        let Outcome { output, trace, machine, .. } = &mut self.outcome;
        machine.stack.clear();
        match (service, inputs) {
            (Service::WriteByte, &[byte]) => machine.stack.push(context.cell.cell(byte & 0xFF)),
            (_, &[depth]) if service.reads_stack() => {
                machine.stack.extend((0..depth as u64).map(|index| self.stack.get(index)));
            }
            _ => machine.stack.extend(inputs),
        }
        machine.serve(context, service, site, &mut Console::new(&mut self.input, output, trace))?;
        let mut results = SmallVec::from_slice(&machine.stack[machine.stack.len() - service.effect().leaves..]);
        if service == Service::ReadByte {
            results[0] = context.cell.truncated(results[0]);
        }
        Ok(results)
    }
}
