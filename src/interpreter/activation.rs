//! Where a program stands.

use crate::ir::stack::{Block, Exit, Instruction, Op, Program};
use crate::ir::{BlockId, Context, FRAME_CELLS, RoutineId, START, SiteId};

/// A main program, a macro or a parameter that has begun and not ended.
#[derive(Clone, Copy, PartialEq)]
pub struct Activation {
    pub routine: RoutineId,
    pub position: Position,
    /// The index of the activation whose letters and parameters this one sees. Only for a parameter is
    /// that another: the macro or main program in whose text it stands.
    pub owner: usize,
    /// How many calls have not returned, its own included. For a macro, that gives its frame.
    pub calls: usize,
}

/// The next step of a routine. One that waits for a call or a `%` stands just after it.
#[derive(Clone, Copy, PartialEq)]
pub struct Position {
    pub block: BlockId,
    /// The block's exit comes after its last instruction.
    pub index: u32,
}

impl Position {
    pub fn start_of(block: BlockId) -> Self {
        Self { block, index: 0 }
    }
}

impl Activation {
    pub fn new(routine: RoutineId, owner: usize, calls: usize) -> Self {
        Self { routine, position: Position::start_of(START), owner, calls }
    }

    pub fn block(self, program: &Program) -> &Block {
        &program.routines[self.routine].blocks[self.position.block]
    }

    pub fn next(self, program: &Program) -> Step<'_> {
        Step::at(self.block(program), self.position.index as usize)
    }

    /// The call or the `%` that it waits for. The innermost activation has none.
    pub fn awaited(self, program: &Program) -> &Instruction {
        &self.block(program).code[self.position.index as usize - 1]
    }

    /// The address of the first letter of a main program or a macro.
    pub fn frame(self, context: &Context) -> i64 {
        context.first_frame + FRAME_CELLS * self.calls as i64
    }
}

/// One instruction, or the exit of a block.
#[derive(Clone, Copy)]
pub enum Step<'a> {
    Instruction(&'a Instruction),
    Exit(&'a Block),
}

impl<'a> Step<'a> {
    pub fn at(block: &'a Block, index: usize) -> Self {
        block.code.get(index).map_or(Self::Exit(block), Self::Instruction)
    }

    pub fn site(self) -> SiteId {
        match self {
            Self::Instruction(instruction) => instruction.site,
            Self::Exit(block) => block.exit_site,
        }
    }

    /// How many values it needs on the stack.
    pub fn takes(self) -> usize {
        match self {
            Self::Instruction(one) => {
                one.op.effect().map_or(usize::from(one.op == Op::Parameter), |effect| effect.takes)
            }
            Self::Exit(block) => usize::from(matches!(block.exit, Exit::Branch(_))),
        }
    }

    pub fn empties_stack(self) -> bool {
        match self {
            Self::Instruction(instruction) => matches!(instruction.op, Op::ClearStack),
            Self::Exit(block) => matches!(block.exit, Exit::Chain(_)),
        }
    }
}
