//! Keeps the whole numbers in Mouse-2002's memory or array as plain integers.
//!
//! ```text
//! v1: double = load array[v0]           v3: integer = load array[v0]
//! store array[v2], v1              →    v1: double = unpack v3
//!                                       v4: integer = pack v1
//!                                       store array[v2], v4
//! ```
//!
//! A *packed* cell holds a whole number of up to 2^53 as that integer. The few doubles whose bits look
//! like such an integer take the bits that the whole number has left free. All others stay as they
//! are, and 0 is still 0. `whole-numbers` then needs one comparison to show that a cell is whole, and
//! none to store one, so hardly any conversion is left in hot code.
//!
//! It is safe because every double has a packed form of its own, and because all accesses change
//! together, those of the general copies too. A library stays as it is, since its host reads its cells.

use rustc_hash::FxHashSet;

use crate::ir::ssa::{Area, Block, Conversion, Function, Instruction, Load, Op, Operand, Program, Type};
use crate::ir::stack::{Service, Store};
use crate::ir::{self, RoutineId};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::definitions::Definitions;
use crate::opt::edit::builder::Builder;
use crate::opt::options::Options;
use crate::opt::passes::environment::{Change, Changes};
use crate::opt::passes::guards::whole_numbers::forecast::{self, Forecast};

pub fn run(program: &mut Program, _: &Options) -> Changes {
    let mut changes = Changes::new();
    if program.context.cell != ir::Type::Double || program.context.library {
        return changes;
    }
    let forecast = forecast::make(program);
    let stores = stores_that_gain(program, &forecast);
    if !stores.is_empty() {
        for (id, function) in &mut program.functions {
            pack(function, &stores);
            changes[id] = Change::NeedsCleanUp;
        }
    }
    changes
}

/// Packing pays if hot code takes integers from computed cells. It would slow each access that moves a fraction.
fn stores_that_gain(program: &Program, forecast: &Forecast) -> Vec<Store> {
    let (mut gaining, mut losing) = (Vec::new(), Vec::new());
    for (id, function) in program.functions.iter().filter(|(_, function)| function.general.is_some()) {
        let (flow, definitions) = (ControlFlow::new(function), Definitions::new(function));
        for (block_id, block) in &function.blocks {
            let is_hot = flow.is_hot(function, block_id);
            let integers = sources_of_integers(id, block, forecast);
            for instruction in &block.code {
                let Some((access, moved)) = instruction.op.access().zip(instruction.moved()) else { continue };
                let Some(store) = access.area.store().filter(|_| function.type_of(moved) == Type::Double) else {
                    continue;
                };
                let is_letter = access.area == Area::Letter;
                let is_input = matches!(definitions.operation(moved), Some((Op::Service(Service::ReadNumber), _)));
                let is_real = forecast.is_real(id, moved);
                if (is_real && is_hot) || (!is_letter && (is_real || is_input)) {
                    losing.push(store);
                }
                let gives_integer = forecast.is_wanted(id, moved) || integers.contains(&moved);
                if is_hot && !is_letter && instruction.as_load().is_some() && gives_integer {
                    gaining.push(store);
                }
            }
        }
    }
    [Store::Memory, Store::Array]
        .into_iter()
        .filter(|store| gaining.contains(store) && !losing.contains(store))
        .collect()
}

/// The operands of a block's sums and products that are wanted as integers.
fn sources_of_integers(id: RoutineId, block: &Block, forecast: &Forecast) -> FxHashSet<Operand> {
    let mut sources = FxHashSet::default();
    for instruction in block.code.iter().rev().filter(|one| matches!(one.op, Op::ADD | Op::SUBTRACT | Op::MULTIPLY)) {
        let output = instruction.output().into();
        if forecast.is_wanted(id, output) || sources.contains(&output) {
            sources.extend(&instruction.inputs);
        }
    }
    sources
}

fn pack(function: &mut Function, stores: &[Store]) {
    let is_concerned = |instruction: &Instruction| {
        instruction.op.access().and_then(|access| access.area.store()).is_some_and(|store| stores.contains(&store))
    };
    for id in function.blocks.keys() {
        let code = std::mem::take(&mut function.blocks[id].code);
        let mut builder = Builder::at_end(function, id);
        for instruction in code {
            builder.origin = instruction.origin;
            if !is_concerned(&instruction) {
                builder.push(instruction);
            } else if let Some(Load { target, output }) = instruction.as_load() {
                let packed = builder.load(target, Type::Integer);
                builder.push(Instruction::new(Op::UNPACK, &[packed], &[output], builder.origin));
            } else if let Some(store) = instruction.as_store() {
                let packed = builder.convert(Conversion::Pack, store.value);
                builder.store(store.target, packed);
            }
        }
    }
}
