//! One function of register code, as Cranelift's SSA form.
//!
//! A register that lives within one block is simply the value last assigned to it. The others
//! become Cranelift variables, for which its builder places the block parameters at joins.

mod arithmetic;
mod memory;
mod services;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, FuncRef, InstBuilder, SourceLoc, TrapCode, Value};
use cranelift_entity::SecondaryMap;
use cranelift_frontend::{FunctionBuilder, Switch, Variable};
use cranelift_module::{FuncId, Module};
use cranelift_object::ObjectModule;
use rustc_hash::FxHashMap;

use super::Unit;
use super::symbols::{self, INNER_CONVENTION, Import, Symbols, machine_type};
use crate::ir::arithmetic::double;
use crate::ir::register::{Exit, ExitKind, FRAME, Function, Instruction, Op, Operand, Program, Register};
use crate::ir::stack::Callee;
use crate::ir::{BlockId, Kind, RoutineId, START, SiteId, Type};

struct Lowering<'a> {
    builder: FunctionBuilder<'a>,
    module: &'a mut ObjectModule,
    symbols: &'a Symbols,
    program: &'a Program,
    function: &'a Function,
    is_entry: bool,
    /// The pointer to the machine's `State`.
    state: Value,
    blocks: SecondaryMap<BlockId, Option<ir::Block>>,
    variables: SecondaryMap<Register, Option<Variable>>,
    values: SecondaryMap<Register, Option<Value>>,
    references: FxHashMap<FuncId, FuncRef>,
    save_slots: FxHashMap<i64, ir::StackSlot>,
    site: SiteId,
    /// Whether the current block may run often enough to deserve larger, faster code.
    is_warm: bool,
    is_cold: bool,
}

pub fn function(unit: &mut Unit, program: &Program, id: RoutineId, optimise: bool) {
    let function = &program.routines[id];
    let mut builder = FunctionBuilder::new(&mut unit.context.func, &mut unit.scratch);
    let graph = function.graph();
    let mut blocks = SecondaryMap::new();
    graph.order.iter().for_each(|&block| blocks[block] = Some(builder.create_block()));
    let first = blocks[START].expect("the first block is reachable");
    builder.append_block_params_for_function_params(first);
    let incoming = builder.block_params(first).to_vec();
    let mut lowering = Lowering {
        builder,
        module: &mut unit.module,
        symbols: &unit.symbols,
        program,
        function,
        is_entry: program.role_of(id).is_some(),
        state: incoming[0],
        blocks,
        variables: SecondaryMap::new(),
        values: SecondaryMap::new(),
        references: FxHashMap::default(),
        save_slots: FxHashMap::default(),
        site: function.heading.site,
        is_warm: false,
        is_cold: false,
    };
    lowering.declare_variables(&graph.order);

    let in_loops = graph.cyclic_nodes();
    let is_loop_header = |block: BlockId| graph.predecessors[block].iter().any(|&from| graph.goes_back(from, block));
    for &id in &graph.order {
        let (block, label) = (&function.blocks[id], lowering.label(id));
        lowering.builder.switch_to_block(label);
        if !is_loop_header(id) {
            lowering.builder.seal_block(label);
        }
        if block.is_cold && id != START {
            lowering.builder.set_cold_block(label);
        }
        lowering.is_cold = block.is_cold;
        lowering.is_warm =
            optimise && !block.is_cold && (function.heading.kind != Kind::Entry || in_loops.contains(id));
        if id == START {
            lowering.receive(&incoming[1..]);
        }
        block.code.iter().for_each(|instruction| lowering.instruction(instruction));
        lowering.exit(&block.exit);
    }
    lowering.builder.seal_all_blocks();
    lowering.builder.finalize(lowering.module.target_config());
}

impl Lowering<'_> {
    fn label(&self, block: BlockId) -> ir::Block {
        self.blocks[block].expect("only reachable blocks are named")
    }

    /// Declares a variable for each register that some block reads before it writes it.
    fn declare_variables(&mut self, order: &[BlockId]) {
        let mut written_in: SecondaryMap<Register, Option<BlockId>> = SecondaryMap::new();
        for &id in order {
            let block = &self.function.blocks[id];
            let code = block.code.iter().map(|instruction| (&instruction.inputs, &instruction.outputs[..]));
            for (inputs, outputs) in code.chain([(&block.exit.inputs, &[][..])]) {
                for register in
                    inputs.iter().filter_map(|input| input.register()).filter(|&one| written_in[one] != Some(id))
                {
                    let kind = machine_type(self.function.registers[register]);
                    self.variables[register].get_or_insert_with(|| self.builder.declare_var(kind));
                }
                outputs.iter().for_each(|&output| written_in[output] = Some(id));
            }
        }
    }

    fn receive(&mut self, incoming: &[Value]) {
        self.function.parameters.iter().zip(incoming).for_each(|(&register, &value)| self.assign(register, value));
        if let Some(frame) = self.function.fixed_frame {
            let frame = self.integer(frame);
            self.assign(FRAME, frame);
        }
    }

    fn assign(&mut self, register: Register, value: Value) {
        match self.variables[register] {
            Some(variable) => self.builder.def_var(variable, value),
            None => self.values[register] = Some(value),
        }
    }

    fn integer(&mut self, constant: i64) -> Value {
        self.builder.ins().iconst(I64, constant)
    }

    /// `kind` is the type that a constant should have.
    fn value(&mut self, operand: Operand, kind: Type) -> Value {
        match (operand, kind) {
            (Operand::Constant(bits), Type::Integer) => self.integer(bits),
            (Operand::Constant(bits), Type::Double) => self.builder.ins().f64const(double(bits)),
            (Operand::Register(register), _) => match self.variables[register] {
                Some(variable) => self.builder.use_var(variable),
                None => self.values[register].expect("the same block wrote it"),
            },
        }
    }

    fn go_to(&mut self, site: SiteId) {
        self.site = site;
        self.builder.set_srcloc(SourceLoc::new(site.as_u32()));
    }

    /// A block for code of one instruction. Its only way in comes next.
    fn new_block(&mut self, is_cold: bool) -> ir::Block {
        let block = self.builder.create_block();
        if is_cold || self.is_cold {
            self.builder.set_cold_block(block);
        }
        block
    }

    fn enter(&mut self, block: ir::Block) {
        self.builder.switch_to_block(block);
        self.builder.seal_block(block);
    }

    /// Runs `usual` if the condition holds and `rare` if not, and gives whichever result there is.
    fn either(
        &mut self,
        condition: Value,
        usual: impl FnOnce(&mut Self) -> Option<Value>,
        rare: impl FnOnce(&mut Self) -> Option<Value>,
    ) -> Option<Value> {
        let (then, otherwise, after) = (self.new_block(false), self.new_block(true), self.new_block(false));
        self.builder.ins().brif(condition, then, &[], otherwise, &[]);
        self.enter(then);
        let result = usual(self);
        self.builder.ins().jump(after, &result.map(Into::into));
        self.enter(otherwise);
        let was_cold = std::mem::replace(&mut self.is_cold, true);
        let other = rare(self);
        self.is_cold = was_cold;
        self.builder.ins().jump(after, &other.map(Into::into));
        let merged =
            result.map(|result| self.builder.append_block_param(after, self.builder.func.dfg.value_type(result)));
        self.enter(after);
        merged
    }

    fn reference(&mut self, function: FuncId) -> FuncRef {
        *self.references.entry(function).or_insert_with(|| symbols::refer(self.module, function, self.builder.func))
    }

    fn address_of(&mut self, routine: RoutineId) -> Value {
        let reference = self.reference(self.symbols.function(routine));
        self.builder.ins().func_addr(I64, reference)
    }

    fn instruction(&mut self, instruction: &Instruction) {
        self.go_to(instruction.site);
        let (inputs, outputs) = (&instruction.inputs[..], &instruction.outputs[..]);
        let kind = outputs.first().map_or(self.program.context.cell, |&output| self.function.registers[output]);
        let result = match instruction.op {
            Op::Copy => self.value(inputs[0], kind),
            Op::Unary(unary) => self.unary(unary, inputs[0]),
            Op::Binary(binary) if kind == Type::Double => self.double_binary(binary, inputs[0], inputs[1]),
            Op::Binary(binary) => self.integer_binary(binary, inputs[0], inputs[1]),
            Op::Unsigned(binary) => self.unsigned_division(binary, inputs[0], inputs[1]),
            Op::Convert(conversion) => self.convert(conversion, inputs[0]),
            Op::Compare(test) => {
                let holds = self.test(test, inputs);
                self.builder.ins().uextend(I64, holds)
            }
            Op::Select(test) => {
                let (holds, then, otherwise) =
                    (self.test(test, inputs), self.value(inputs[2], kind), self.value(inputs[3], kind));
                self.builder.ins().select(holds, then, otherwise)
            }
            Op::Check(test, fault) => return self.check(test, fault, inputs),
            Op::Load(access) => self.load(access, inputs[0], kind),
            Op::Store(access) => return self.store(access, inputs[0], inputs[1]),
            Op::Call { callee, offset } => return self.call(callee, offset, inputs, outputs),
            Op::Closure(dispatcher) => self.closure(dispatcher, inputs),
            Op::Service(service) => return self.service(service, inputs, outputs),
            Op::HostDepth => self.load_field(memory::DEPTH),
            Op::HostCount => self.load_field(memory::ARGUMENT_COUNT),
        };
        self.assign(outputs[0], result);
    }

    /// The state, then each input with the type of the callee's parameter.
    fn arguments(&mut self, callee: Callee, inputs: &[Operand]) -> Vec<Value> {
        let program = self.program;
        let kind = |index: usize| match callee {
            Callee::Direct(id) => program.routines[id].registers[program.routines[id].parameters[index]],
            Callee::Closure => Type::Integer,
        };
        [self.state]
            .into_iter()
            .chain(inputs.iter().enumerate().map(|(index, &input)| self.value(input, kind(index))))
            .collect()
    }

    fn call(&mut self, callee: Callee, offset: i64, inputs: &[Operand], outputs: &[Register]) {
        let mut arguments = self.arguments(callee, inputs);
        arguments[1] = self.builder.ins().iadd_imm_s(arguments[1], offset);
        let call = match callee {
            Callee::Direct(id) => {
                let reference = self.reference(self.symbols.function(id));
                self.builder.ins().call(reference, &arguments)
            }
            Callee::Closure => {
                let signature = self.builder.import_signature(symbols::signature(INNER_CONVENTION, &[I64; 5], &[I64]));
                let dispatcher = self.builder.ins().load(I64, memory::TRUSTED, arguments[2], 0);
                self.builder.ins().call_indirect(signature, dispatcher, &arguments)
            }
        };
        let results = self.builder.inst_results(call).to_vec();
        outputs.iter().zip(results).for_each(|(&output, result)| self.assign(output, result));
    }

    fn exit(&mut self, Exit { kind, inputs, targets, site }: &Exit) {
        self.go_to(*site);
        let labels: smallvec::SmallVec<[ir::Block; 2]> = targets.iter().map(|&target| self.label(target)).collect();
        match *kind {
            ExitKind::Jump => _ = self.builder.ins().jump(labels[0], &[]),
            ExitKind::Branch(test) => {
                let holds = self.test(test, inputs);
                self.builder.ins().brif(holds, labels[0], &[], labels[1], &[]);
            }
            ExitKind::Switch(ref cases) => {
                let (mut switch, on) = (Switch::new(), self.value(inputs[0], Type::Integer));
                cases
                    .iter()
                    .zip(&labels)
                    .for_each(|(&case, &label)| switch.set_entry(case.cast_unsigned().into(), label));
                switch.emit(&mut self.builder, on, labels[cases.len()]);
            }
            ExitKind::Return => {
                let results: Vec<Value> =
                    inputs.iter().zip(&self.function.results).map(|(&input, &kind)| self.value(input, kind)).collect();
                self.builder.ins().return_(&results);
            }
            ExitKind::Continue(piece) => self.continue_in(piece, inputs),
            ExitKind::End => {
                inputs.iter().for_each(|&depth| self.publish_depth(depth));
                self.call_service(Import::EXIT, &[]);
                self.unreachable();
            }
            ExitKind::Chain(entry) => {
                let entry = self.address_of(self.program.entries[entry].routine);
                self.call_runtime(Import::CHAIN, &[self.state, entry]);
                self.unreachable();
            }
            ExitKind::Unreachable => self.unreachable(),
        }
    }

    fn continue_in(&mut self, piece: RoutineId, inputs: &[Operand]) {
        let arguments = self.arguments(Callee::Direct(piece), inputs);
        let reference = self.reference(self.symbols.function(piece));
        if self.is_entry {
            // C's convention has no tail calls, but then an entry never returns.
            self.builder.ins().call(reference, &arguments);
            self.unreachable();
        } else {
            self.builder.ins().return_call(reference, &arguments);
        }
    }

    /// Ends a block after a call that never returns.
    fn unreachable(&mut self) {
        self.builder.ins().trap(TrapCode::unwrap_user(1));
    }
}
