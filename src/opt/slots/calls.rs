//! Calls, in whichever convention the stack allows.

use super::Convention;
use super::effects::Fixed;
use super::held::{Bounds, Slot};
use super::translator::{Translator, temp};
use crate::ir::register::{Access, Area, Block, Exit, ExitKind, FRAME, Op, Operand, Register};
use crate::ir::stack::{Argument, Callee};
use crate::ir::{RoutineId, Type};

impl Translator<'_> {
    pub fn argument(&mut self, argument: &Argument) -> Operand {
        match *argument {
            Argument::Temp(from) => temp(from).into(),
            Argument::Frame(base, offset) => {
                let base = self.base(base, offset);
                self.add(base, offset)
            }
            Argument::Closure(dispatcher, ref captured) => {
                let captured: Vec<Operand> = captured.iter().map(|argument| self.argument(argument)).collect();
                let dispatcher = self.functions.request(dispatcher, Convention::Memory);
                self.compute(Op::Closure(dispatcher), &captured, Type::Integer)
            }
        }
    }

    /// Translates a call, and says whether it can return.
    pub fn call(&mut self, callee: Callee, offset: i64, arguments: &[Argument]) -> bool {
        let mut inputs = vec![Operand::from(FRAME)];
        inputs.extend(arguments.iter().map(|argument| self.argument(argument)));
        if let Callee::Direct(routine) = callee
            && let Some(fixed) = self.functions.effects[routine]
            && (self.stored.is_none() || self.can_afford(fixed))
        {
            self.call_in_registers(routine, fixed, offset, &inputs);
            return fixed.net.is_some();
        }
        inputs.push(self.spill_all());
        let callee = match callee {
            Callee::Direct(routine) => Callee::Direct(self.functions.request(routine, Convention::Memory)),
            Callee::Closure => Callee::Closure,
        };
        self.emit(Op::Call { callee, offset }, &inputs, &[self.stored()]);
        self.bounds = Bounds::UNKNOWN;
        true
    }

    fn can_afford(&self, fixed: Fixed) -> bool {
        self.bounds.least >= fixed.takes as i64 && fixed.peak <= self.context.limits.stack as i64
    }

    fn call_in_registers(&mut self, routine: RoutineId, fixed: Fixed, offset: i64, inputs: &[Operand]) {
        self.require(fixed.takes);
        let results: Vec<Register> =
            (0..fixed.leaves()).map(|_| self.function.registers.push(self.context.cell)).collect();
        let mut rejoin = None;
        if self.stored.is_some() && self.bounds.room < fixed.peak {
            let end = Block::new(Vec::new(), Exit::new(ExitKind::Unreachable, &[], &[], self.site));
            let [roomy, cramped, after] = [(); 3].map(|()| self.function.blocks.push(end.clone()));
            let (test, operands) = self.room_test(fixed.peak);
            self.end_block(ExitKind::Branch(test), &operands, &[roomy, cramped]);
            self.block = cramped;
            self.function.blocks[cramped].is_cold = true;
            self.call_fallback(routine, fixed, offset, inputs, &results);
            self.end_block(ExitKind::Jump, &[], &[after]);
            (self.block, rejoin) = (roomy, Some(after));
        }

        let inputs = [inputs, &self.pop_many(fixed.takes)].concat();
        let callee = Callee::Direct(self.functions.request(routine, Convention::Registers));
        self.emit(Op::Call { callee, offset }, &inputs, &results);
        if let Some(after) = rejoin {
            self.end_block(ExitKind::Jump, &[], &[after]);
            self.block = after;
        }
        results.into_iter().for_each(|result| self.push(Slot::Value(result.into())));
    }

    /// Calls the copy that checks each push, and leaves things as a call in registers would.
    fn call_fallback(
        &mut self,
        routine: RoutineId,
        fixed: Fixed,
        offset: i64,
        inputs: &[Operand],
        results: &[Register],
    ) {
        let (held, stored) = (self.held.clone(), self.stored().into());
        self.write_above(&held);
        let inputs = [inputs, &[self.add(stored, held.len() as i64)]].concat();
        let callee = Callee::Direct(self.functions.request(routine, Convention::Memory));
        self.compute(Op::Call { callee, offset }, &inputs, Type::Integer);
        for (offset, &result) in ((held.len() - fixed.takes) as i64..).zip(results) {
            self.emit(Op::Load(Access { area: Area::Stack, offset }), &[stored], &[result]);
        }
    }
}
