//! What lowering keeps while it builds one function, and the steps that all its parts share.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, FuncRef, InstBuilder, TrapCode, Value};
use cranelift_entity::{EntitySet, SecondaryMap};
use cranelift_frontend::FunctionBuilder;
use cranelift_module::FuncId;
use rustc_hash::FxHashMap;

use crate::codegen::locations::Locations;
use crate::codegen::options::Options;
use crate::codegen::symbols::{self, Import};
use crate::codegen::unit::Unit;
use crate::ir::RoutineId;
use crate::ir::arithmetic::{bits, double};
use crate::ir::ssa::{self, Function, Operand, Origin, Program};
use crate::opt::analysis::definitions::Definitions;

pub struct Emitter<'a> {
    pub builder: FunctionBuilder<'a>,
    pub unit: &'a mut Unit,
    pub options: &'a Options,
    pub program: &'a Program,
    pub id: RoutineId,
    pub function: &'a Function,
    pub definitions: &'a Definitions,
    pub uses: SecondaryMap<ssa::Value, u32>,
    /// The values that go round a loop.
    pub carried: EntitySet<ssa::Value>,
    /// The pointer to the machine's `State`.
    pub state: Value,
    pub values: SecondaryMap<ssa::Value, Option<Value>>,
    pub locations: Locations,
    /// Whether the current block may run often enough to deserve larger, faster code.
    pub is_hot: bool,
    pub is_cold: bool,
    pub selects_doubles: bool,
    /// In a tight loop, the block before it, where what never changes is made once.
    pub before_loop: Option<ir::Block>,
    pub invariants: FxHashMap<(ir::Block, Invariant), Value>,
    pub slots: FxHashMap<u32, ir::StackSlot>,
    pub references: FxHashMap<FuncId, FuncRef>,
}

/// Something that takes an instruction or two to get, and is the same all through a run.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Invariant {
    Double(i64),
    /// The field of the state at this offset.
    Field(i32),
}

impl Emitter<'_> {
    pub fn go_to(&mut self, origin: Origin) {
        if self.locations.latest() != Some(origin) {
            self.builder.set_srcloc(self.locations.add(origin));
        }
    }

    /// That of the instruction that is being lowered.
    pub fn origin(&self) -> Origin {
        self.locations.latest().expect("each instruction has an origin")
    }

    /// Gives an instruction a source location of its own, so that its address can be found later.
    pub fn single_out(&mut self, instruction: ir::Inst) -> u32 {
        let location = self.locations.add(self.origin());
        self.builder.func.set_srcloc(instruction, location);
        location.bits()
    }

    pub fn value(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Value(ssa::FRAME) if let Some(address) = self.function.frames.constant() => self.integer(address),
            Operand::Value(value) => self.values[value].expect("a definition comes before its uses"),
            Operand::Integer(constant) | Operand::Address(constant) => self.integer(constant),
            Operand::Double(bits) => self.invariant(Invariant::Double(bits)),
            Operand::Null => self.integer(0),
        }
    }

    pub fn all_values(&mut self, operands: &[Operand]) -> Vec<Value> {
        operands.iter().map(|&operand| self.value(operand)).collect()
    }

    pub fn integer(&mut self, constant: i64) -> Value {
        self.builder.ins().iconst(I64, constant)
    }

    pub fn double(&mut self, constant: f64) -> Value {
        self.invariant(Invariant::Double(bits(constant)))
    }

    pub fn invariant(&mut self, invariant: Invariant) -> Value {
        fn make<'f>(instruction: impl InstBuilder<'f>, invariant: Invariant, state: Value) -> Value {
            match invariant {
                Invariant::Double(bits) => instruction.f64const(double(bits)),
                Invariant::Field(offset) => instruction.load(I64, ir::MemFlagsData::trusted(), state, offset),
            }
        }
        match self.before_loop {
            Some(block) if !self.is_cold => *self.invariants.entry((block, invariant)).or_insert_with(|| {
                make(FuncCursor::new(self.builder.func).at_last_inst(block).ins(), invariant, self.state)
            }),
            _ => make(self.builder.ins(), invariant, self.state),
        }
    }

    /// A block for the code of one instruction.
    pub fn new_block(&mut self, is_cold: bool) -> ir::Block {
        let block = self.builder.create_block();
        if is_cold || self.is_cold {
            self.builder.set_cold_block(block);
        }
        block
    }

    /// Runs `usual` if the condition holds and `rare` if not, and gives whichever result there is.
    pub fn either(
        &mut self,
        condition: Value,
        usual: impl FnOnce(&mut Self) -> Option<Value>,
        rare: impl FnOnce(&mut Self) -> Option<Value>,
    ) -> Option<Value> {
        let [then, otherwise, after] = [false, true, false].map(|is_cold| self.new_block(is_cold));
        self.builder.ins().brif(condition, then, &[], otherwise, &[]);
        self.builder.switch_to_block(then);
        let result = usual(self);
        self.builder.ins().jump(after, &result.map(Into::into));
        self.builder.switch_to_block(otherwise);
        let was_cold = std::mem::replace(&mut self.is_cold, true);
        let other = rare(self);
        self.is_cold = was_cold;
        self.builder.ins().jump(after, &other.map(Into::into));
        let merged =
            result.map(|result| self.builder.append_block_param(after, self.builder.func.dfg.value_type(result)));
        self.builder.switch_to_block(after);
        merged
    }

    /// [`Self::either`], where both ways give a value.
    pub fn choose(
        &mut self,
        condition: Value,
        usual: impl FnOnce(&mut Self) -> Value,
        rare: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        self.either(condition, |this| Some(usual(this)), |this| Some(rare(this))).expect("both ways give a value")
    }

    fn reference(&mut self, function: FuncId) -> FuncRef {
        *self
            .references
            .entry(function)
            .or_insert_with(|| symbols::refer(&mut self.unit.module, function, self.builder.func))
    }

    pub fn reference_to(&mut self, function: RoutineId) -> FuncRef {
        self.reference(self.unit.symbols.function(function))
    }

    pub fn address_of(&mut self, function: RoutineId) -> Value {
        let reference = self.reference_to(function);
        self.builder.ins().func_addr(I64, reference)
    }

    pub fn call_runtime(&mut self, import: Import, arguments: &[Value]) -> Option<Value> {
        let function = import.declare(&mut self.unit.module);
        let reference = self.reference(function);
        let call = self.builder.ins().call(reference, arguments);
        self.builder.inst_results(call).first().copied()
    }

    /// Ends a block after a call that never returns.
    pub fn unreachable(&mut self) {
        self.builder.ins().trap(TrapCode::unwrap_user(1));
    }
}
