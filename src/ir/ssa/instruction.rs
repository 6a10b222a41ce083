//! The instructions of SSA code.

use smallvec::SmallVec;

use super::operand::{Operand, Operands, Value};
use super::origin::{Origin, Step};
use crate::ir::arithmetic::{Binary, Bitwise, CellBits, Relation, Unary};
use crate::ir::interval::Interval;
use crate::ir::stack::{Callee, Service, Store};
use crate::ir::{self, Fault, RoutineId};

#[derive(Clone, Hash)]
pub struct Instruction {
    pub op: Op,
    pub inputs: Operands,
    pub outputs: SmallVec<[Value; 2]>,
    pub origin: Origin,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Op {
    Unary(Unary),
    /// The divisor of a division has been checked.
    Binary(Binary),
    /// A division or remainder of integers that are from 0 up to 2 to this power. Of others it
    /// gives a result that means nothing.
    Unsigned(Binary, u8),
    Bitwise(Bitwise),
    Convert(Conversion),
    /// 1 if the relation holds between the inputs, else 0.
    Compare(Relation),
    /// The third input if the relation holds between the first two, else the fourth.
    Select(Relation),
    /// The vector of the two inputs.
    Pair,

    /// Ends the run with this fault unless the relation holds between the first two inputs. The
    /// third is the number that the message shows.
    Check(Relation, Fault),
    /// Notes that the input is known to lie in this interval. It costs nothing.
    Assume(Interval),
    /// Marks a place that the function's general copy has too, and lists the values in use there.
    Checkpoint(u32),
    /// Unless the input lies in this interval, goes back to the block's last checkpoint and on from
    /// there in the general copy. No side effect may stand between the two.
    Guard(Interval),

    /// Reads the cell at the first input plus the offset. A second input is a pointer to count from.
    Load(Access),
    /// Writes the second input there. A third input is a pointer to count from.
    Store(Access),
    /// A pointer to the cell of this area at the input.
    Locate(Area),
    Read(Field),
    /// Sets [`Field::Strayed`].
    NoteStray,
    /// Clears it.
    ForgetStray,
    /// Puts the input in the slot of this number, in the native frame.
    Save(u32),
    /// Gives what was last put in that slot.
    Restore(u32),

    Call(Call),
    /// Makes a record of a dispatcher and the inputs, which lives as long as this activation.
    Closure(RoutineId),
    /// One that reads the stack gets its depth as the only input.
    Service(Service),
}

/// The callee's frame is the first input plus the offset. Its other parameters follow.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Call {
    pub callee: Callee,
    pub offset: i64,
    pub step: Step,
    /// A guard on [`Field::Strayed`] follows, so the code after it may ignore stray stores.
    pub is_guarded: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Conversion {
    /// An address as an integer.
    ToInteger,
    /// An integer of at most 2^53 as a double.
    ToDouble,
    /// A double as an integer, with halves rounded away from zero.
    Rounded,
    /// A double as an integer, rounded toward zero.
    Truncated,
    /// The integer that a whole double of less than 2^50 equals. Of others it gives any integer of
    /// 54 bits.
    Whole,
    /// The bits of a double as an integer.
    Bits,
    /// A double in its packed form, in which a whole number of at most 2^53 is that integer.
    Pack,
    /// The double that a packed form stands for.
    Unpack,
    /// An integer as a narrow cell.
    Wrap(CellBits),
    /// The sum of the lanes of a vector of integers.
    Sum,
}

/// A field of the machine's state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Field {
    /// How many values the host left on the stack.
    Depth,
    /// How many parameters the host gave.
    ParameterCount,
    /// Not 0 once a general copy may have stored into the frame of a caller.
    Strayed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    pub area: Area,
    pub offset: i64,
    /// The cells that a computed index and the offset are known to stay within.
    pub cells: Interval,
    /// It moves a vector: this cell and the next.
    pub is_pair: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Area {
    /// Memory, at the address of a frame plus a constant.
    Letter,
    /// Memory, at a computed index that may be any cell.
    Memory,
    /// Memory, at a computed index that is known to lie at or above the function's fence.
    Fenced,
    /// Mouse-2002's array.
    Array,
    /// The part of Mouse's stack that is not held in values.
    Stack,
    HostParameters,
    /// The first input is a pointer to a closure.
    Closure,
}

impl Access {
    pub fn new(area: Area, offset: i64) -> Self {
        Self { area, offset, cells: Interval::ALL, is_pair: false }
    }
}

impl Area {
    /// Whether it is a part of Mouse's flat memory.
    pub fn is_memory(self) -> bool {
        matches!(self, Self::Letter | Self::Memory | Self::Fenced)
    }

    /// Which of a program's two stores of cells it lies in, if any.
    pub fn store(self) -> Option<Store> {
        match self {
            Self::Letter | Self::Memory | Self::Fenced => Some(Store::Memory),
            Self::Array => Some(Store::Array),
            Self::Stack | Self::HostParameters | Self::Closure => None,
        }
    }
}

impl Op {
    pub const ADD: Self = Self::Binary(Binary::Add);
    pub const SUBTRACT: Self = Self::Binary(Binary::Subtract);
    pub const MULTIPLY: Self = Self::Binary(Binary::Multiply);
    pub const DIVIDE: Self = Self::Binary(Binary::Divide);
    pub const REMAINDER: Self = Self::Binary(Binary::Remainder);
    pub const TO_DOUBLE: Self = Self::Convert(Conversion::ToDouble);
    pub const PACK: Self = Self::Convert(Conversion::Pack);
    pub const UNPACK: Self = Self::Convert(Conversion::Unpack);
    pub const TO_INTEGER: Self = Self::Convert(Conversion::ToInteger);

    /// Whether its result depends on its inputs alone, and it has no effect.
    pub fn is_pure(self) -> bool {
        matches!(
            self,
            Self::Unary(_)
                | Self::Binary(_)
                | Self::Unsigned(..)
                | Self::Bitwise(_)
                | Self::Convert(_)
                | Self::Compare(_)
                | Self::Select(_)
                | Self::Pair
                | Self::Locate(_)
        )
    }

    /// Whether it can be left out when nothing uses its output.
    pub fn is_removable(self) -> bool {
        self.is_pure() || matches!(self, Self::Load(_) | Self::Read(_) | Self::Closure(_))
    }

    /// Whether running it twice would differ from running it once.
    pub fn has_side_effect(self) -> bool {
        matches!(
            self,
            Self::Store(_) | Self::Call(_) | Self::Service(_) | Self::NoteStray | Self::ForgetStray | Self::Save(_)
        )
    }

    /// Whether it only tells the optimiser something, and becomes no machine code.
    pub fn is_note(self) -> bool {
        matches!(self, Self::Assume(_) | Self::Checkpoint(_))
    }

    pub fn is_division(self) -> bool {
        matches!(self, Self::DIVIDE | Self::REMAINDER | Self::Unsigned(..))
    }

    pub fn access(self) -> Option<Access> {
        match self {
            Self::Load(access) | Self::Store(access) => Some(access),
            _ => None,
        }
    }

    pub fn access_mut(&mut self) -> Option<&mut Access> {
        match self {
            Self::Load(access) | Self::Store(access) => Some(access),
            _ => None,
        }
    }

    /// The function that a direct call goes to.
    pub fn callee(self) -> Option<RoutineId> {
        match self {
            Self::Call(Call { callee: Callee::Direct(callee), .. }) => Some(callee),
            _ => None,
        }
    }
}

impl Instruction {
    pub fn new(op: Op, inputs: &[Operand], outputs: &[Value], origin: Origin) -> Self {
        Self { op, inputs: Operands::from_slice(inputs), outputs: SmallVec::from_slice(outputs), origin }
    }

    /// Such a division needs only a shift or a mask.
    pub fn divides_by_power_of_two(&self) -> bool {
        self.divisor().is_some_and(Operand::is_power_of_two)
    }

    /// Whether it may run where it would not have: it is pure, and cannot trap whatever its inputs.
    pub fn can_run_anywhere(&self) -> bool {
        let may_divide_by_zero = match (self.op, self.divisor()) {
            (Op::Binary(binary), Some(Operand::Double(bits))) => binary.divides_by_zero(ir::Type::Double, bits),
            (_, divisor) => matches!(divisor, Some(Operand::Value(_) | Operand::Integer(0))),
        };
        self.op.is_pure() && !may_divide_by_zero
    }
}
