//! Adds operations to a copy of a routine.

use crate::ir::stack::{Argument, Instruction, Op, Routine, Temp, TempKind};
use crate::ir::{BlockId, FRAME_CELLS, Kind, SiteId};

pub struct Writer {
    pub routine: Routine,
    pub block: BlockId,
    pub site: SiteId,
}

impl Writer {
    pub fn add(&mut self, op: Op) {
        self.routine.blocks[self.block].code.push(Instruction::added(op, self.site));
    }

    /// Pops into a new temp.
    pub fn set(&mut self, kind: TempKind) -> Temp {
        let temp = self.routine.temps.push(kind);
        self.add(Op::Set(temp));
        temp
    }

    pub fn get(&mut self, value: &Argument) {
        let Argument::Temp(temp) = *value else { unreachable!("a value is always in a temp") };
        self.add(Op::Get(temp));
    }

    pub fn input(&mut self, kind: TempKind) -> Temp {
        let temp = self.routine.temps.push(kind);
        self.routine.inputs.push(temp);
        temp
    }

    /// Where the first free cell lies. A macro has its frame below it, and a parameter has none.
    pub fn free_offset(&self) -> i64 {
        if matches!(self.routine.heading.kind, Kind::Parameter | Kind::Dispatcher) { 0 } else { FRAME_CELLS }
    }
}
