//! Faster code for some instructions than plain lowering gives. Nothing here is needed for a right result.
//!
//! | File | What it tunes |
//! | --- | --- |
//! | `arithmetic.rs` | Multiplication by constants, and some operations on doubles |
//! | `division.rs` | Which way an integer is divided, by what its operands are likely to be |
//! | `reciprocals.rs` | Division by a constant, as a multiplication |
//! | `comparisons.rs` | Comparisons and selects, in the forms that the back ends do best |
//! | `branches.rs` | Tests of an index, and jump tables |
//! | `bytes.rs` | Input and output that need no call |
//! | `invariants.rs` | Constants and pointers, made once before a loop |
//! | `copies.rs` | Copies that help the register allocator |
//!
//! A function here that gives `None` or `false` has emitted nothing, so plain lowering can take over.

mod arithmetic;
mod branches;
mod bytes;
mod comparisons;
mod copies;
mod division;
mod heuristic;
mod invariants;
mod reciprocals;

use std::cell::OnceCell;

use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData};
use cranelift_entity::{EntitySet, SecondaryMap};

pub use self::heuristic::Heuristic;
pub use self::invariants::Invariants;
use super::emitter::Emitter;
use crate::codegen::options::Options;
use crate::codegen::symbols::machine_type;
use crate::ir::arithmetic::Binary;
use crate::ir::ssa::{Conversion, Exit, Function, Instruction, Op, Operand, Purpose, Store, Type, Value};
use crate::ir::stack::Service;
use crate::ir::{BlockId, START};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::definitions::{Definitions, use_counts};

/// What tuning knows of the function that is being lowered.
pub struct Tuner<'a> {
    function: &'a Function,
    flow: &'a ControlFlow,
    options: &'a Options,
    definitions: Definitions,
    uses: SecondaryMap<Value, u32>,
    /// The values that go round a loop. Few functions ask for them.
    carried: OnceCell<EntitySet<Value>>,
    /// The block of Cranelift's in which each of ours ends.
    endings: SecondaryMap<BlockId, Option<ir::Block>>,
    block: BlockId,
    /// Whether that block may run often enough to deserve larger, faster code.
    is_hot: bool,
}

impl<'a> Tuner<'a> {
    pub fn new(function: &'a Function, flow: &'a ControlFlow, options: &'a Options) -> Self {
        Self {
            function,
            flow,
            options,
            definitions: Definitions::new(function),
            uses: use_counts(function),
            carried: OnceCell::new(),
            endings: SecondaryMap::new(),
            block: START,
            is_hot: false,
        }
    }

    fn may_use(&self, heuristic: Heuristic) -> bool {
        !self.options.disabled_heuristics.contains(&heuristic)
    }

    /// Whether the block is hot, or would be if this were not a general copy.
    fn may_repeat(&self) -> bool {
        self.flow.may_repeat(self.function, self.block)
    }

    pub fn begin_block(&mut self, emitter: &mut Emitter<'_>, block: BlockId) {
        self.block = block;
        self.is_hot = self.flow.is_hot(self.function, block);
        emitter.invariants.before_loop = self.block_before_tight_loop();
    }

    /// Lowers an instruction if there is a better way than the plain one, and says whether it did.
    pub fn try_instruction(&self, emitter: &mut Emitter<'_>, instruction: &Instruction) -> bool {
        match (instruction.op, &instruction.inputs[..]) {
            (Op::Service(Service::WriteByte), &[byte]) if self.is_hot => bytes::write_byte(emitter, byte),
            (Op::Service(Service::WriteText(text)), _) if self.is_hot => return bytes::write_text(emitter, text),
            _ if let Some(check) = instruction.as_check() => {
                let holds = self.test(emitter, check.test);
                emitter.check(holds, check);
            }
            // The bits of a constant are the same whichever type it has, and an integer is cheaper to make.
            _ if let Some(Store { target, value: Operand::Double(bits) }) = instruction.as_store() => {
                emitter.store(Store { target, value: Operand::Integer(bits) });
            }
            _ if let Some(result) = self.try_value(emitter, instruction) => {
                emitter.define(instruction.output(), result)
            }
            _ => return false,
        }
        true
    }

    /// The same for an instruction that has one result.
    fn try_value(&self, emitter: &mut Emitter<'_>, instruction: &Instruction) -> Option<ir::Value> {
        match (instruction.op, emitter.result_type(instruction), &instruction.inputs[..]) {
            (Op::Service(Service::ReadByte), ..) if self.is_hot => Some(bytes::read_byte(emitter)),
            (Op::Restore(slot), kind, _) => {
                // Without this cast, the back end may fold the load into a sum, in three instructions for two.
                let value = emitter.restore(slot, kind);
                Some(emitter.builder.ins().bitcast(machine_type(kind), MemFlagsData::new(), value))
            }
            (Op::MULTIPLY, Type::Integers, &[y, x]) => self.shift_vector(emitter, y, x),
            (_, Type::Integers | Type::Doubles, _) => None,

            (Op::DIVIDE, Type::Double, &[y, Operand::Double(x)]) => arithmetic::divide_exactly(emitter, y, x),
            (Op::REMAINDER, Type::Double, &[y, x]) => arithmetic::double_remainder(emitter, y, x),
            (Op::Binary(_), Type::Double, _) => None,
            (Op::Convert(Conversion::Rounded), _, &[x]) => Some(arithmetic::rounded(emitter, x)),
            (Op::PACK, _, &[x]) if self.may_repeat() => Some(arithmetic::pack(emitter, x)),
            (Op::UNPACK, _, &[x]) if self.may_repeat() => Some(arithmetic::unpack(emitter, x)),

            (Op::MULTIPLY, _, &[y, Operand::Integer(factor)]) => {
                let y = emitter.value(y);
                Some(arithmetic::multiply_by(emitter, y, factor))
            }
            (Op::Binary(binary @ (Binary::Divide | Binary::Remainder)), _, &[y, x]) => {
                self.signed_division(emitter, binary, y, x, instruction.output())
            }
            (Op::Unsigned(binary, bits), _, &[y, x]) => self.unsigned_division(emitter, binary, bits.into(), y, x),

            (Op::Compare(_), ..) => {
                let holds = self.test(emitter, instruction.test()?);
                Some(emitter.one_or_zero(holds))
            }
            _ => Some(self.select(emitter, instruction.as_select()?)),
        }
    }

    /// Lowers the block's exit if there is a better way than the plain one, and says whether it did.
    pub fn try_exit(&mut self, emitter: &mut Emitter<'_>, exit: &Exit) -> bool {
        self.endings[self.block] = emitter.builder.current_block();
        if let Some(branch) = exit.as_branch() {
            self.branch(emitter, branch);
            return true;
        }
        exit.as_switch().is_some_and(|(on, cases)| self.try_jump_table(emitter, on, cases, &exit.edges))
    }

    pub fn finish(self, lowered: &mut ir::Function) {
        if self.function.purpose == Purpose::Usual {
            copies::add(lowered);
        }
    }
}
