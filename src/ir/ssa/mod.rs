//! SSA code: the same routines once every value on the stack has a name, and every check is an
//! instruction of its own.
//!
//! In static single assignment form each value is defined in one place, which dominates all its
//! uses. Where paths meet, a block takes parameters, and each edge to it passes arguments:
//!
//! ```text
//! b0(frame: address, v1: integer):
//!   if v1 < 0 then b1 else b2(v1)
//! b1:
//!   v2: integer = subtract 0, v1
//!   jump b2(v2)
//! b2(v3: integer):
//!   return v3
//! ```

mod function;
mod instruction;
mod operand;
mod origin;
#[cfg(test)]
mod parse;
mod print;
mod views;
mod words;

pub use self::function::{Block, Edge, Exit, ExitKind, Function, Program, Purpose};
pub use self::instruction::{Access, Area, Call, Conversion, Field, Instruction, Op};
pub use self::operand::{FRAME, Operand, Operands, Type, Value};
pub use self::origin::{InlineStack, InlineStacks, Link, Origin, Removal, Step};
#[cfg(test)]
pub use self::parse::parse;
pub use self::views::{Bound, Branch, CallSite, Check, Load, Select, Store, Target, Test};
