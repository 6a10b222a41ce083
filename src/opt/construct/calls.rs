//! Calls, in whichever convention the stack allows.

use cranelift_entity::SecondaryMap;

use super::held::{Bounds, Stack};
use super::requests::{Convention, Requests};
use super::stack_effects::Fixed;
use crate::ir::arithmetic::{CellBits, Relation};
use crate::ir::interval::Interval;
use crate::ir::ssa::{Access, Area, Call, Edge, Exit, FRAME, Instruction, Op, Operand, Step, Test, Type};
use crate::ir::stack::{Argument, Base, Callee, Temp};
use crate::ir::{BlockId, RoutineId};

/// What each temp holds. `bind` assigns a temp once, ahead of all its uses.
#[derive(Default)]
pub struct Temps(SecondaryMap<Temp, Option<Operand>>);

impl Temps {
    pub fn get(&self, temp: Temp) -> Operand {
        self.0[temp].expect("a temp is assigned before it is used")
    }

    pub fn set(&mut self, temp: Temp, value: Operand) {
        self.0[temp] = Some(value);
    }

    /// A frame, and an offset from it.
    pub fn address(&self, base: Base, offset: i64, first_frame: i64) -> (Operand, i64) {
        match base {
            Base::Zero => (Operand::Address(first_frame), offset - first_frame),
            Base::Frame => (FRAME.into(), offset),
            Base::Temp(frame) => (self.get(frame), offset),
        }
    }
}

/// One `Invoke` of stack code.
pub struct Invocation<'a> {
    pub callee: Callee,
    pub offset: i64,
    pub arguments: &'a [Argument],
    pub step: Step,
    pub temps: &'a Temps,
    pub requests: &'a mut Requests,
}

impl Invocation<'_> {
    /// Translates the call, and says whether it can return.
    pub fn translate(&mut self, stack: &mut Stack<'_>) -> bool {
        if let Callee::Direct(routine) = self.callee
            && let Some(fixed) = self.requests.effects[routine]
            && (stack.stored.is_none() || can_afford(stack, fixed))
        {
            stack.require(fixed.takes);
            let results = if stack.stored.is_none() || stack.bounds.room >= fixed.peak {
                self.with_values(stack, routine, fixed)
            } else {
                self.by_room(stack, routine, fixed)
            };
            for result in results {
                assume_cell(stack, result);
                stack.push(result);
            }
            return fixed.net.is_some();
        }
        self.in_memory(stack);
        true
    }

    fn in_memory(&mut self, stack: &mut Stack<'_>) {
        let depth = stack.spill_all();
        let callee = match self.callee {
            Callee::Direct(routine) => Callee::Direct(self.requests.function(routine, Convention::Memory)),
            Callee::Closure => Callee::Closure,
        };
        stack.stored = Some(self.emit(stack, callee, &[depth], &[Type::Integer])[0]);
        stack.bounds = Bounds::UNKNOWN;
    }

    fn with_values(&mut self, stack: &mut Stack<'_>, routine: RoutineId, fixed: Fixed) -> Vec<Operand> {
        let taken = stack.pop_many(fixed.takes);
        let callee = Callee::Direct(self.requests.function(routine, Convention::Values));
        self.emit(stack, callee, &taken, &vec![stack.context.cell.into(); fixed.leaves()])
    }

    /// Calls with values if the stack has room for the callee's peak, and else calls the fallback.
    fn by_room(&mut self, stack: &mut Stack<'_>, routine: RoutineId, fixed: Fixed) -> Vec<Operand> {
        let [roomy, cramped, after] = [(); 3].map(|()| stack.builder.function.add_block());
        let test = Test::new(stack.stored(), Relation::LessOrEqual, stack.most_stored(fixed.peak));
        let origin = stack.builder.origin;
        let blocks = &mut stack.builder.function.blocks;
        blocks[stack.builder.block].exit = Exit::branch(test, [roomy.into(), cramped.into()], origin);
        blocks[cramped].is_cold = true;

        // The fallback finds its arguments in memory, and leaves its results there.
        let (held, stored, bounds) = (stack.held.clone(), stack.stored(), stack.bounds);
        stack.builder.block = cramped;
        self.in_memory(stack);
        let first = (held.len() - fixed.takes) as i64;
        let results = (first..).take(fixed.leaves()).map(|offset| stack.load(Access::new(Area::Stack, offset), stored));
        let results = results.collect();
        jump(stack, after, results);

        stack.held = held;
        stack.stored = Some(stored);
        stack.bounds = bounds;
        stack.builder.block = roomy;
        let results = self.with_values(stack, routine, fixed);
        jump(stack, after, results);

        stack.builder.block = after;
        (0..fixed.leaves())
            .map(|_| stack.builder.function.add_parameter(after, stack.context.cell.into()).into())
            .collect()
    }

    /// A closure lives in the native frame, so it is made just before the call that it is for.
    fn emit(&mut self, stack: &mut Stack<'_>, callee: Callee, last: &[Operand], results: &[Type]) -> Vec<Operand> {
        let mut inputs = vec![FRAME.into()];
        for argument in self.arguments {
            inputs.push(self.argument(stack, argument));
        }
        inputs.extend(last);
        let outputs: Vec<_> = results.iter().map(|&kind| stack.builder.function.types.push(kind)).collect();
        let call = Call { callee, offset: self.offset, step: self.step, is_guarded: false };
        stack.builder.push(Instruction::new(Op::Call(call), &inputs, &outputs, stack.builder.origin));
        outputs.into_iter().map(Operand::from).collect()
    }

    fn argument(&mut self, stack: &mut Stack<'_>, argument: &Argument) -> Operand {
        match *argument {
            Argument::Temp(temp) => self.temps.get(temp),
            Argument::Frame(base, offset) => {
                let (frame, offset) = self.temps.address(base, offset, stack.context.first_frame);
                stack.builder.add(frame, offset)
            }
            Argument::Closure(dispatcher, ref captured) => {
                let captured: Vec<Operand> = captured.iter().map(|inner| self.argument(stack, inner)).collect();
                let dispatcher = self.requests.function(dispatcher, Convention::Memory);
                stack.builder.produce(Op::Closure(dispatcher), &captured, Type::Pointer)
            }
        }
    }
}

fn can_afford(stack: &Stack<'_>, fixed: Fixed) -> bool {
    stack.bounds.least >= fixed.takes as i64 && fixed.peak <= stack.context.limits.stack as i64
}

fn jump(stack: &mut Stack<'_>, target: BlockId, arguments: Vec<Operand>) {
    let builder = &mut stack.builder;
    builder.function.blocks[builder.block].exit = Exit::jump(Edge { target, arguments }, builder.origin);
}

/// Notes that a narrow cell which comes from another function has been wrapped there.
pub fn assume_cell(stack: &mut Stack<'_>, cell: Operand) {
    if stack.context.cell_bits != CellBits::SixtyFour {
        stack.builder.emit(Op::Assume(Interval::of_cell(stack.context.cell_bits)), &[cell]);
    }
}
