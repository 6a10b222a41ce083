//! An interpreter of SSA code in any phase. It stops at the first fact that turns out to be false.

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::facts::{self, Claims, Touch};
use super::machine::{HOST_IS_DONE, Machine, Outcome};
use super::operations::{self, DivisionByZero, Word, lane_type};
use crate::interpreter;
use crate::ir::ssa::{
    Area, Block, CallSite, Edge, Exit, ExitKind, Field, Function, Instruction, Op, Operand, Program, Purpose, Target,
    Type, Value,
};
use crate::ir::stack::{Callee, Service, Store};
use crate::ir::{self, BlockId, Fault, Role, RoutineId, START};
use crate::runtime::decimal::repack;
use crate::runtime::error::Error;

/// An instruction, or with the length of its block as the index, an exit.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    pub function: RoutineId,
    pub block: BlockId,
    pub index: usize,
}

/// A guard that is to fail, whatever its operand, when it is reached for this time, counted from 1.
#[derive(Clone, Copy)]
pub struct ForcedFailure {
    pub guard: Position,
    pub time: u32,
}

/// What to run a program on.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub input: &'a str,
    pub host_calls: Option<&'a [(char, Vec<i64>)]>,
    pub most_steps: u64,
    pub forced: Option<ForcedFailure>,
}

/// What a run did, in which every fact held.
pub struct Record {
    pub outcome: Outcome,
    pub steps: u64,
    pub highest_frame: i64,
    /// How often each guard was reached. That includes the branches that guards have become.
    pub guards: FxHashMap<Position, u32>,
}

enum Stop {
    Ended,
    Failed(Error),
    /// A fact is false.
    Wrong(String),
}

impl From<String> for Stop {
    fn from(problem: String) -> Self {
        Self::Wrong(problem)
    }
}

type Flow<T = ()> = Result<T, Stop>;
type Words = SmallVec<[Word; 4]>;

fn wrong<T>(problem: &str) -> Flow<T> {
    Err(Stop::Wrong(problem.into()))
}

/// A function that has begun and not ended.
struct Activation {
    /// What it does next. While it waits for a callee, that is the call.
    at: Position,
    frame: i64,
    /// Where its values begin among those of all activations, and its closures among theirs.
    first_value: usize,
    first_closure: usize,
    saved: SmallVec<[(u32, Word); 4]>,
    /// The function that was called, and the frame of the last call of it that was in progress before.
    called: (RoutineId, Option<i64>),
    /// A guarded call has strayed, so this may do nothing but leave for the general copy.
    must_leave: bool,
}

struct Closure {
    /// Tells it from a later closure in the same place, once its activation has ended.
    serial: i64,
    dispatcher: RoutineId,
    captured: Words,
}

struct Execution<'a> {
    program: &'a Program,
    claims: &'a Claims,
    run: Run<'a>,
    machine: Machine<'a>,
    here: Activation,
    waiting: Vec<Activation>,
    values: Vec<Word>,
    /// Room for the inputs of one instruction.
    spare_words: Vec<Word>,
    closures: Vec<Closure>,
    /// The frame of the innermost call in progress of each function. What its summary covers there,
    /// it also covers for the outer calls, whose frames are lower.
    innermost_frames: SecondaryMap<RoutineId, Option<i64>>,
    steps: u64,
    highest_frame: i64,
    guards: FxHashMap<Position, u32>,
}

/// The error says which fact was false, and where.
pub fn execute(program: &Program, claims: &Claims, run: Run<'_>) -> Result<Record, String> {
    let main = program.entries[0].routine;
    let mut execution = Execution {
        program,
        claims,
        run,
        machine: Machine::new(run.input),
        here: Activation::new(main, 0, 0),
        waiting: Vec::new(),
        values: Vec::new(),
        spare_words: Vec::new(),
        closures: Vec::new(),
        innermost_frames: SecondaryMap::new(),
        steps: 0,
        highest_frame: 0,
        guards: FxHashMap::default(),
    };
    let stop = execution.act_as_host();
    let place = program.context.sites[execution.origin().site].place;
    match stop {
        Stop::Ended => {}
        Stop::Failed(error) => execution.machine.outcome.error = Some((place, error)),
        Stop::Wrong(problem) => {
            let function = execution.here.at.function.index();
            return Err(format!("{problem}, in function {function} at {}:{}", place.line(), place.column()));
        }
    }
    let Execution { machine, steps, highest_frame, guards, .. } = execution;
    Ok(Record { outcome: machine.outcome, steps, highest_frame, guards })
}

impl Activation {
    fn new(function: RoutineId, first_value: usize, first_closure: usize) -> Self {
        let at = Position { function, block: START, index: 0 };
        let called = (function, None);
        Self { at, frame: 0, first_value, first_closure, saved: SmallVec::new(), called, must_leave: false }
    }
}

impl<'a> Execution<'a> {
    fn function(&self) -> &'a Function {
        &self.program.functions[self.here.at.function]
    }

    fn block(&self) -> &'a Block {
        &self.function().blocks[self.here.at.block]
    }

    fn origin(&self) -> ir::ssa::Origin {
        self.block().code.get(self.here.at.index).map_or(self.block().exit.origin, |instruction| instruction.origin)
    }

    fn act_as_host(&mut self) -> Stop {
        let cell = self.program.context.cell;
        for (letter, parameters) in self.run.host_calls.unwrap_or_default() {
            // Mouse-79 passes over a call of a macro that is not defined.
            let Some(entry) = self.program.entries.iter().find(|entry| entry.role == Role::Export(*letter)) else {
                continue;
            };
            self.machine.host_parameters = parameters.iter().map(|&parameter| cell.cell(parameter)).collect();
            match self.run_from(entry.routine) {
                Stop::Ended => {}
                other => return other,
            }
        }
        if self.run.host_calls.is_some() {
            self.machine.outcome.output.extend(HOST_IS_DONE.bytes());
        }
        self.run_from(self.program.entries[0].routine)
    }

    fn run_from(&mut self, entry: RoutineId) -> Stop {
        let mut flow = self.begin(entry);
        loop {
            if let Err(stop) = flow {
                return stop;
            }
            flow = self.step();
        }
    }

    /// Drops all calls, and begins an entry.
    fn begin(&mut self, entry: RoutineId) -> Flow {
        self.waiting.clear();
        self.innermost_frames.clear();
        self.machine.has_strayed = false;
        self.here = Activation::new(entry, 0, 0);
        self.go_on_in(entry, &[Word::new(self.program.context.first_frame)])
    }

    fn get(&self, operand: Operand) -> Word {
        match operand {
            Operand::Value(value) => self.values[self.here.first_value + value.index()],
            constant => Word::of_constant(constant),
        }
    }

    fn set(&mut self, values: &[Value], words: &[Word]) {
        for (value, &word) in values.iter().zip(words) {
            self.values[self.here.first_value + value.index()] = word;
        }
    }

    fn get_all(&self, operands: &[Operand]) -> Words {
        operands.iter().map(|&operand| self.get(operand)).collect()
    }

    /// The bits of an operand on which an effect depends.
    fn use_bits(&self, operand: Operand) -> Flow<i64> {
        let word = self.get(operand);
        if word.is_poison { wrong("an effect depends on an operation whose claim is false") } else { Ok(word.bits()) }
    }

    fn step(&mut self) -> Flow {
        self.steps += 1;
        if self.steps > self.run.most_steps {
            return wrong("the program does not end");
        }
        let Position { function, block, index } = self.here.at;
        let code = self.block();
        let instruction = code.code.get(index);
        let mut inputs = std::mem::take(&mut self.spare_words);
        inputs.clear();
        for &input in instruction.map_or(&code.exit.inputs, |instruction| &instruction.inputs) {
            inputs.push(self.get(input));
        }
        // A failure that is forced would contradict what follows from a real one.
        if self.run.forced.is_none() {
            self.claims.test_ranges(function, block, index, &inputs)?;
        }
        let flow = self.carry_out(instruction, &inputs);
        self.spare_words = inputs;
        flow
    }

    /// `None` stands for the exit of the block.
    fn carry_out(&mut self, instruction: Option<&Instruction>, inputs: &[Word]) -> Flow {
        match instruction {
            Some(instruction) if let Some(site) = instruction.as_call() => self.call(site),
            Some(instruction) if let Some(guard) = instruction.as_guard() => {
                if self.reach_guard() || !guard.interval.contains(self.get(guard.operand).bits()) {
                    return self.deoptimise();
                }
                self.here.at.index += 1;
                Ok(())
            }
            Some(instruction) => {
                self.perform(instruction, inputs)?;
                self.here.at.index += 1;
                Ok(())
            }
            None => self.leave_block(&self.block().exit, inputs),
        }
    }

    /// Any instruction after which the next one follows.
    fn perform(&mut self, instruction: &Instruction, inputs: &[Word]) -> Flow {
        let result = match instruction.op {
            op if op.is_pure() => self.compute(instruction, inputs)?,
            Op::Load(_) | Op::Store(_) => self.access(instruction)?,
            Op::Service(service) => return self.serve(service, instruction),
            Op::Check(..) => return self.check(instruction),
            Op::Assume(interval) if !inputs[0].is_poison && !interval.contains(inputs[0].bits()) => {
                return Err(format!("{} is assumed to lie in {interval}", inputs[0].bits()).into());
            }
            Op::Assume(_) | Op::Checkpoint(_) => return Ok(()),
            Op::Read(Field::Depth) => Word::new(self.machine.depth),
            Op::Read(Field::ParameterCount) => Word::new(self.machine.host_parameters.len() as i64),
            Op::Read(Field::Strayed) => Word::new(self.machine.has_strayed.into()),
            Op::NoteStray | Op::ForgetStray => {
                self.machine.has_strayed = instruction.op == Op::NoteStray;
                return Ok(());
            }
            Op::Save(slot) => {
                self.here.saved.retain(|(other, _)| *other != slot);
                self.here.saved.push((slot, inputs[0]));
                return Ok(());
            }
            Op::Restore(slot) => match self.here.saved.iter().find(|(other, _)| *other == slot) {
                Some(&(_, word)) => word,
                None => return wrong("a value is restored that was never saved"),
            },
            Op::Closure(dispatcher) => {
                let serial = self.steps as i64;
                self.closures.push(Closure { serial, dispatcher, captured: inputs.into() });
                Word { lanes: [self.closures.len() as i64 - 1, serial], is_poison: false }
            }
            _ => unreachable!("`step` sees to calls and guards"),
        };
        self.set(&instruction.outputs, &[result]);
        Ok(())
    }

    fn compute(&self, instruction: &Instruction, inputs: &[Word]) -> Flow<Word> {
        let kind = self.function().type_of(instruction.inputs[0]);
        let mut result = match operations::evaluate(instruction.op, kind, inputs) {
            Ok(result) => result,
            Err(DivisionByZero) => return wrong("nothing has checked a divisor"),
        };
        // Machine code divides by a constant exactly, but may look only at the low bits of any other divisor.
        if let (Op::Unsigned(_, count), Some(divisor @ Operand::Value(_))) = (instruction.op, instruction.divisor()) {
            let divisor = self.get(divisor).bits();
            if count <= 32 && divisor as u32 == 0 {
                return wrong("nothing has checked a divisor");
            }
            result.is_poison |= divisor >> count != 0;
        }
        Ok(result)
    }

    fn check(&self, instruction: &Instruction) -> Flow {
        let check = instruction.as_check().expect("it is a check");
        let cell = lane_type(self.function().type_of(check.test.left));
        if check.test.relation.holds(cell, self.use_bits(check.test.left)?, self.use_bits(check.test.right)?) {
            return Ok(());
        }
        let is_shown = matches!(check.fault, Fault::Address | Fault::ArrayIndex);
        let value = if is_shown { self.use_bits(check.shown)? } else { 0 };
        Err(Stop::Failed(interpreter::Trap(check.fault, value).error(&self.program.context)))
    }

    /// After a guarded call has strayed, registers may be out of date.
    fn test_guarded_call(&self) -> Flow {
        if self.here.must_leave { wrong("the fast code goes on after a guarded call has strayed") } else { Ok(()) }
    }

    fn closure(&self, pointer: Operand) -> Flow<&Closure> {
        let Word { lanes: [index, serial], is_poison } = self.get(pointer);
        match self.closures.get(index as usize) {
            Some(closure) if closure.serial == serial && !is_poison => Ok(closure),
            _ => wrong("a closure has outlived its activation"),
        }
    }

    /// Gives what a load reads.
    fn access(&mut self, instruction: &Instruction) -> Flow<Word> {
        self.test_guarded_call()?;
        let target = instruction.target().expect("it is a load or a store");
        let access = target.access;
        if access.area == Area::Closure {
            // The dispatcher is the first word of the record.
            return Ok(self.closure(target.index)?.captured[access.offset as usize - 1]);
        }
        let start = target.pointer.map_or(Ok(0), |pointer| self.use_bits(pointer))?;
        let index = self.get(target.index);
        let first = start.wrapping_add(index.bits()).wrapping_add(access.offset);
        // A load is no effect. At a poisoned index it gives poison, but it must still stay within its cells.
        let mut word = Word { is_poison: index.is_poison, ..Word::default() };
        let stored = instruction.as_store().map(|store| store.value);
        if let Some(value) = stored {
            self.use_bits(target.index)?;
            self.use_bits(value)?;
            word = self.get(value);
        }
        // The machine holds each cell as the oracle does, so that the two can be compared.
        let moves_integers =
            instruction.moved().is_some_and(|moved| lane_type(self.function().type_of(moved)) == ir::Type::Integer);
        let is_packed = moves_integers && self.program.context.cell == ir::Type::Double;
        let convert = |bits| if is_packed { repack(bits) } else { bits };
        for lane in 0..=usize::from(access.is_pair) {
            let cell = first.wrapping_add(lane as i64);
            self.test_access(target, Touch { area: access.area, cell, is_store: stored.is_some() })?;
            let cells = match access.area {
                Area::Array => self.machine.outcome.machine.cells_mut(Store::Array),
                Area::Stack => &mut self.machine.stack,
                Area::HostParameters => match self.machine.host_parameters.get(cell as usize) {
                    Some(&parameter) => return Ok(Word { lanes: [parameter, 0], ..word }),
                    None => return wrong("the host gave no such parameter"),
                },
                _ => self.machine.outcome.machine.cells_mut(Store::Memory),
            };
            if stored.is_some() {
                facts::test_width(word.lanes[lane], &self.program.context)?;
                cells.set(cell as u64, convert(word.lanes[lane]));
            } else {
                word.lanes[lane] = convert(cells.get(cell as u64));
            }
        }
        Ok(word)
    }

    fn test_access(&self, target: Target, touch: Touch) -> Flow {
        let context = &self.program.context;
        facts::test_cell(target, touch.cell, self.function(), self.here.frame, context)?;
        for (id, &frame) in self.innermost_frames.iter() {
            if let Some(frame) = frame {
                self.claims.test_summary(id, frame, touch, self.machine.has_strayed, context)?;
            }
        }
        Ok(())
    }

    fn serve(&mut self, service: Service, instruction: &Instruction) -> Flow {
        self.test_guarded_call()?;
        if self.innermost_frames.iter().any(|(id, frame)| frame.is_some() && !self.claims.summary(id).is_visible) {
            return wrong("a summary leaves out that a call does input or output");
        }
        let context = &self.program.context;
        let inputs: SmallVec<[i64; 2]> =
            instruction.inputs.iter().map(|&one| self.use_bits(one)).collect::<Flow<_>>()?;
        if service == Service::WriteNumber {
            facts::test_width(inputs[0], context)?;
        }
        let results = self.machine.serve(service, &inputs, instruction.origin.site, context).map_err(Stop::Failed)?;
        self.set(&instruction.outputs, &Words::from_iter(results.into_iter().map(Word::new)));
        Ok(())
    }

    fn call(&mut self, site: CallSite<'_>) -> Flow {
        let callee = match site.call.callee {
            Callee::Direct(callee) => callee,
            Callee::Closure => self.closure(site.arguments[0])?.dispatcher,
        };
        if self.program.functions[callee].purpose != Purpose::General {
            self.test_guarded_call()?;
        }
        let frame = self.use_bits(site.frame)? + site.call.offset;
        let mut arguments = self.get_all(site.arguments);
        arguments.insert(0, Word::new(frame));
        let first_value = self.here.first_value + self.function().types.len();
        let mut activation = Activation::new(callee, first_value, self.closures.len());
        activation.called.1 = self.innermost_frames[callee].replace(frame);
        self.waiting.push(std::mem::replace(&mut self.here, activation));
        self.go_on_in(callee, &arguments)
    }

    /// Gives the current activation to a function, as a tail call does. Its frame is the first argument.
    fn go_on_in(&mut self, id: RoutineId, arguments: &[Word]) -> Flow {
        self.here.at = Position { function: id, block: START, index: 0 };
        self.here.frame = arguments[0].bits();
        self.highest_frame = self.highest_frame.max(self.here.frame);
        self.here.saved.clear();
        self.here.must_leave = false;
        self.closures.truncate(self.here.first_closure);
        let function = self.function();
        let end = self.here.first_value + function.types.len();
        if self.values.len() < end {
            self.values.resize(end, Word::POISON);
        }
        self.set(function.parameters(), arguments);
        // `expand-guards` will make such a copy set the flag first of all.
        if function.purpose == Purpose::General && self.claims.summary(id).writes.computed.is_some() {
            self.machine.has_strayed = true;
        }
        Ok(facts::test_frame(function, self.here.frame)?)
    }

    fn return_to_caller(&mut self, results: &[Word]) -> Flow {
        let Some(caller) = self.waiting.pop() else { return wrong("an entry returns") };
        let Activation { called: (callee, outer_frame), first_closure, .. } = std::mem::replace(&mut self.here, caller);
        self.innermost_frames[callee] = outer_frame;
        self.closures.truncate(first_closure);
        let site = self.block().code[self.here.at.index].as_call().expect("a caller waits at its call");
        self.set(site.results, results);
        self.here.must_leave |= site.call.is_guarded && self.machine.has_strayed;
        self.here.at.index += 1;
        Ok(())
    }

    /// Counts the guard that is here, and says whether it is to fail on purpose.
    fn reach_guard(&mut self) -> bool {
        let count = self.guards.entry(self.here.at).or_default();
        *count += 1;
        self.run.forced.is_some_and(|forced| forced.guard == self.here.at && forced.time == *count)
    }

    /// Goes on in the general copy, from the last checkpoint.
    fn deoptimise(&mut self) -> Flow {
        let fast = self.function();
        let earlier = &self.block().code[..self.here.at.index];
        let checkpoint =
            earlier.iter().rfind(|one| matches!(one.op, Op::Checkpoint(_))).expect("the verifier found it");
        let words = self.get_all(&checkpoint.inputs);
        self.go_on_in(fast.general.expect("the verifier found it"), &[Word::new(self.here.frame)])?;

        // Nothing but the frame and what the checkpoint lists comes along.
        let general = self.function();
        self.values[self.here.first_value + 1..][..general.types.len() - 1].fill(Word::POISON);
        for (id, block) in &general.blocks {
            let Some(index) = block.code.iter().position(|one| one.op == checkpoint.op) else { continue };
            for ((&wanted, &given), mut word) in block.code[index].inputs.iter().zip(&checkpoint.inputs).zip(words) {
                if general.type_of(wanted) != fast.type_of(given) {
                    word = operations::evaluate(Op::TO_DOUBLE, Type::Integer, &[word]).unwrap_or(Word::POISON);
                }
                self.set(wanted.value().as_slice(), &[word]);
            }
            self.here.at = Position { block: id, index, ..self.here.at };
            break;
        }
        Ok(())
    }

    fn leave_block(&mut self, exit: &'a Exit, inputs: &[Word]) -> Flow {
        let edge = match exit.kind {
            ExitKind::Jump => &exit.edges[0],
            ExitKind::Branch(_) => self.choose_branch(exit)?,
            ExitKind::Switch(ref cases) => {
                let on = self.use_bits(exit.inputs[0])?;
                &exit.edges[cases.iter().position(|&case| case == on).unwrap_or(cases.len())]
            }
            ExitKind::Return => return self.return_to_caller(inputs),
            ExitKind::Continue(piece) => return self.go_on_in(piece, inputs),
            ExitKind::End => {
                self.machine.depth = inputs.first().map_or(0, |depth| depth.bits());
                return Err(Stop::Ended);
            }
            ExitKind::Chain(entry) => return self.begin(self.program.entries[entry].routine),
            ExitKind::Unreachable => return wrong("the code runs into a place that is marked as unreachable"),
        };
        let arguments = self.get_all(&edge.arguments);
        self.here.at = Position { block: edge.target, index: 0, ..self.here.at };
        self.set(&self.block().parameters, &arguments);
        Ok(())
    }

    fn choose_branch(&mut self, exit: &'a Exit) -> Flow<&'a Edge> {
        let branch = exit.as_branch().expect("it is a branch");
        if exit.is_guard && self.reach_guard() {
            return Ok(branch.otherwise);
        }
        // A guard may go either way on poison. Whatever needs the value will still find it poisoned.
        let bits = |side| if exit.is_guard { Ok(self.get(side).bits()) } else { self.use_bits(side) };
        let cell = lane_type(self.function().type_of(branch.test.left));
        let holds = branch.test.relation.holds(cell, bits(branch.test.left)?, bits(branch.test.right)?);
        Ok(if holds { branch.then } else { branch.otherwise })
    }
}
