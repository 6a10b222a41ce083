//! What can be learnt about a file from its tokens alone, in time linear in its length.
//!
//! The warnings and the language server both stand on this. It accepts any text, so it is cautious:
//! what it cannot follow, it calls unknown.

mod arrays;
mod depth;
mod effects;
mod flow;
mod frames;
mod memory;
mod operands;
mod routines;
#[cfg(test)]
mod tests;

pub use self::arrays::{Arrays, Base};
pub use self::depth::Depth;
pub use self::effects::Effects;
pub use self::flow::Flow;
pub use self::frames::Frames;
pub use self::memory::{ConstantAddress, Letters, Memory, Use};
pub use self::operands::Operands;
pub use self::routines::{Callee, Routines, takes_and_leaves};
use super::tokens::Tokens;

pub struct Analysis {
    pub routines: Routines,
    pub flow: Flow,
    pub effects: Effects,
    pub operands: Operands,
    pub memory: Memory,
}

impl Analysis {
    pub fn new(tokens: &Tokens<'_>) -> Self {
        let routines = Routines::new(tokens);
        let flow = Flow::new(tokens, &routines);
        let effects = Effects::new(tokens, &routines, &flow);
        let operands = Operands::new(tokens, &routines, &effects);
        let memory = Memory::new(tokens, &operands);
        Self { routines, flow, effects, operands, memory }
    }

    /// The depth of the whole stack before a token, if the program starts with none.
    pub fn depth_of_stack(&self, index: usize) -> Depth {
        self.effects.entries[self.routines.owner(index)].plus(self.flow.before(index))
    }
}
