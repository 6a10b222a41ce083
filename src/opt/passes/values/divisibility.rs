//! Tests a remainder by a constant without dividing.
//!
//! ```text
//! v2 = remainder v1, 7               v3 = add v1, -3
//! if v2 == 3 then …             →    v4 = multiply v3, 7905747460161236407
//!                                    if v4 <u 1317624576693539401 then …
//! ```
//!
//! The numbers that pass are `lowest + j × divisor`, for each `j` below some count. An odd divisor has
//! an inverse modulo 2^64, and multiplying by it turns `j × divisor` into `j`. An even divisor leaves
//! zeros at the low end, which a rotation takes away.
//!
//! It is safe because both steps map the 64-bit integers one to one. So no other number gives such a `j`.

use cranelift_entity::SecondaryMap;

use crate::ir::arithmetic::{Binary, Bitwise, Relation};
use crate::ir::ssa::{ExitKind, Function, Op, Operand, Test, Value};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::definitions::{Definitions, use_counts};
use crate::opt::edit::builder::Builder;
use crate::opt::passes::environment::{Change, Environment};

/// A test of whether a division by a constant leaves a given remainder.
#[derive(Clone, Copy)]
struct Question {
    dividend: Operand,
    may_be_negative: bool,
    divisor: i64,
    remainder: i64,
    /// The test holds if the remainder is another one.
    is_negated: bool,
}

pub fn run(function: &mut Function, _: &ControlFlow, _: Environment<'_>) -> Change {
    if !function.instructions().any(|instruction| instruction.op.is_division()) {
        return Change::None;
    }
    let (definitions, uses) = (Definitions::new(function), use_counts(function));
    let question_in = |test: Test| Question::asked_by(test, &definitions, &uses);
    let mut change = Change::None;
    for id in function.blocks.keys() {
        let code = std::mem::take(&mut function.blocks[id].code);
        let mut builder = Builder::at_end(function, id);
        for mut instruction in code {
            if let Some(question) = instruction.test().and_then(question_in)
                && let Op::Compare(relation) | Op::Select(relation) = &mut instruction.op
            {
                builder.origin = instruction.origin;
                let test = question.answer(&mut builder);
                *relation = test.relation;
                instruction.inputs[..2].copy_from_slice(&test.sides());
                change = Change::NeedsCleanUp;
            }
            builder.push(instruction);
        }
        if let Some(question) = function.blocks[id].exit.as_branch().and_then(|branch| question_in(branch.test)) {
            let test = question.answer(&mut Builder::at_end(function, id));
            let exit = &mut function.blocks[id].exit;
            exit.kind = ExitKind::Branch(test.relation);
            exit.inputs.copy_from_slice(&test.sides());
            change = Change::NeedsCleanUp;
        }
    }
    change
}

impl Question {
    fn asked_by(test: Test, definitions: &Definitions, uses: &SecondaryMap<Value, u32>) -> Option<Self> {
        let (op, &[dividend, Operand::Integer(divisor @ 2..)]) = definitions.operation(test.left)? else { return None };
        let may_be_negative = match op {
            Op::REMAINDER => true,
            // By a power of two, this is only a mask already.
            Op::Unsigned(Binary::Remainder, _) if divisor.count_ones() > 1 => false,
            _ => return None,
        };
        let remainder = test.right.integer().filter(|remainder| (0..divisor).contains(remainder))?;
        let is_negated = match test.relation {
            Relation::Equal => false,
            Relation::NotEqual => true,
            Relation::LessOrEqual if remainder == 0 && !may_be_negative => false,
            Relation::Greater if remainder == 0 && !may_be_negative => true,
            _ => return None,
        };
        // If the division stays for another use, only a mask is cheaper than looking at its result.
        let saves_work = uses[test.left.value()?] == 1 || divisor.count_ones() == 1;
        saves_work.then_some(Self { dividend, may_be_negative, divisor, remainder, is_negated })
    }

    fn answer(self, builder: &mut Builder<'_>) -> Test {
        let Self { dividend, divisor, remainder, .. } = self;
        if divisor.count_ones() == 1 {
            // A remainder has the sign of its dividend.
            let mask = if remainder == 0 { divisor - 1 } else { i64::MIN | (divisor - 1) };
            let masked = builder.compute(Op::Bitwise(Bitwise::And), &[dividend, mask.into()]);
            return Test::new(masked, if self.is_negated { Relation::NotEqual } else { Relation::Equal }, remainder);
        }
        let lowest = if remainder == 0 && self.may_be_negative { i64::MIN / divisor * divisor } else { remainder };
        let last_step = (i64::MAX.abs_diff(lowest) / divisor.cast_unsigned()).cast_signed();
        let zeros = i64::from(divisor.trailing_zeros());

        let distance = builder.subtract(dividend, lowest);
        let mut steps = builder.multiply(distance, inverse(divisor >> zeros));
        if zeros > 0 {
            steps = builder.compute(Op::Bitwise(Bitwise::RotateRight), &[steps, zeros.into()]);
        }
        if self.is_negated {
            Test::new(last_step, Relation::Below, steps)
        } else {
            Test::new(steps, Relation::Below, last_step + 1)
        }
    }
}

/// The inverse of an odd number, modulo 2^64. Each of Newton's steps doubles the correct bits, and the
/// number itself has three.
fn inverse(odd: i64) -> i64 {
    let mut inverse = odd;
    for _ in 0..5 {
        inverse = inverse.wrapping_mul(2_i64.wrapping_sub(odd.wrapping_mul(inverse)));
    }
    inverse
}
