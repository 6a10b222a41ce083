//! What lowering keeps while it builds one function, and the steps that all its parts share.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, FuncRef, InstBuilder, TrapCode, Value};
use cranelift_entity::{PrimaryMap, SecondaryMap};
use cranelift_frontend::FunctionBuilder;
use cranelift_module::{FuncId, Module};
use rustc_hash::FxHashMap;

use super::memory::{Field, TRUSTED};
use super::tuning::Invariants;
use crate::codegen::locations::Locations;
use crate::codegen::object_file::ObjectFile;
use crate::codegen::options::Options;
use crate::codegen::symbols::{self, Import, machine_type};
use crate::ir::arithmetic::{bits, double};
use crate::ir::ssa::{self, Function, Instruction, Operand, Origin, Program, Type};
use crate::ir::{BlockId, RoutineId, START};

pub struct Emitter<'a> {
    pub builder: FunctionBuilder<'a>,
    pub object: &'a mut ObjectFile,
    pub options: &'a Options,
    pub program: &'a Program,
    pub id: RoutineId,
    pub function: &'a Function,
    /// The pointer to the machine's `State`.
    pub state: Value,
    /// The block of Cranelift's at which each of ours begins.
    pub labels: PrimaryMap<BlockId, ir::Block>,
    /// Cranelift's value for each of ours.
    values: SecondaryMap<ssa::Value, Option<Value>>,
    pub locations: Locations,
    /// Whether the code that is being emitted seldom runs.
    pub is_cold: bool,
    pub invariants: Invariants,
    pub slots: FxHashMap<u32, ir::StackSlot>,
    references: FxHashMap<FuncId, FuncRef>,
}

/// Something that takes an instruction or two to get, and is the same all through a run.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Invariant {
    Double(i64),
    /// An integer that is too wide to be part of an instruction.
    Wide(i64),
    Field(Field),
}

impl Invariant {
    pub fn make<'f>(self, insert: impl InstBuilder<'f>, state: Value) -> Value {
        match self {
            Self::Wide(constant) => insert.iconst(I64, constant),
            Self::Double(bits) => insert.f64const(double(bits)),
            Self::Field(Field(offset)) => insert.load(I64, TRUSTED, state, offset),
        }
    }
}

impl<'a> Emitter<'a> {
    /// Creates a block for each of the function's, with its parameters.
    pub fn new(
        mut builder: FunctionBuilder<'a>,
        object: &'a mut ObjectFile,
        program: &'a Program,
        id: RoutineId,
        options: &'a Options,
    ) -> Self {
        let function = &program.functions[id];
        let labels: PrimaryMap<BlockId, ir::Block> = function.blocks.keys().map(|_| builder.create_block()).collect();
        let state = builder.append_block_param(labels[START], I64);
        let mut values = SecondaryMap::new();
        // An entry is given only the state. Its frame is a constant.
        let is_entry = program.role_of(id).is_some();
        for (id, block) in function.blocks.iter().filter(|&(id, _)| !(is_entry && id == START)) {
            for &parameter in &block.parameters {
                let kind = machine_type(function.types[parameter]);
                values[parameter] = Some(builder.append_block_param(labels[id], kind));
            }
        }
        Self {
            builder,
            object,
            options,
            program,
            id,
            function,
            state,
            labels,
            values,
            locations: Locations::default(),
            is_cold: false,
            invariants: Invariants::default(),
            slots: FxHashMap::default(),
            references: FxHashMap::default(),
        }
    }

    pub fn begin_block(&mut self, id: BlockId) {
        self.builder.switch_to_block(self.labels[id]);
        self.is_cold = self.function.blocks[id].is_cold;
        if self.is_cold && id != START {
            self.builder.set_cold_block(self.labels[id]);
        }
    }

    pub fn finish(mut self) -> Locations {
        self.builder.seal_all_blocks();
        self.builder.finalize(self.object.module.target_config());
        self.locations
    }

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

    /// The type of the first result. One that has none counts as an integer.
    pub fn result_type(&self, instruction: &Instruction) -> Type {
        instruction.outputs.first().map_or(Type::Integer, |&output| self.function.types[output])
    }

    pub fn define(&mut self, ours: ssa::Value, lowered: Value) {
        self.values[ours] = Some(lowered);
    }

    pub fn value(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Value(ssa::FRAME) if let Some(address) = self.function.frames.constant() => self.integer(address),
            Operand::Value(value) => self.values[value].expect("a definition comes before its uses"),
            Operand::Integer(constant) if i32::try_from(constant).is_err() => self.invariant(Invariant::Wide(constant)),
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
        if !self.is_cold
            && let Some(value) = self.invariants.hoisted(invariant, self.builder.func, self.state)
        {
            return value;
        }
        invariant.make(self.builder.ins(), self.state)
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
            .or_insert_with(|| symbols::refer(&mut self.object.module, function, self.builder.func))
    }

    pub fn reference_to(&mut self, function: RoutineId) -> FuncRef {
        self.reference(self.object.symbols.function(function))
    }

    pub fn address_of(&mut self, function: RoutineId) -> Value {
        let reference = self.reference_to(function);
        self.builder.ins().func_addr(I64, reference)
    }

    pub fn call_runtime(&mut self, import: Import, arguments: &[Value]) -> Option<Value> {
        let function = import.declare(&mut self.object.module);
        let reference = self.reference(function);
        let call = self.builder.ins().call(reference, arguments);
        self.builder.inst_results(call).first().copied()
    }

    /// Ends a block after a call that never returns.
    pub fn unreachable(&mut self) {
        self.builder.ins().trap(TrapCode::unwrap_user(1));
    }
}
