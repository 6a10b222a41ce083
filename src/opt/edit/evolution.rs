//! Computes before a loop how its linear values will evolve, and how long it will run.
//!
//! Whatever a pass asks for and then does not use is dead code, which `simplify` drops.

use rustc_hash::FxHashMap;

use super::builder::Builder;
use crate::ir::arithmetic::{Binary, Relation};
use crate::ir::interval::Interval;
use crate::ir::ssa::{Operand, Test};
use crate::opt::analysis::induction::{Induction, Linear};

/// In iteration `t`, counted from 0, the value is `first + t × step`.
#[derive(Clone, Copy)]
pub struct Evolution {
    pub first: Operand,
    pub step: Operand,
}

/// The number of a counted loop's last iteration, unless it leaves early by another exit.
pub struct LastIteration {
    pub number: Operand,
    /// The counter's step, and how far it moves at most: `number × step`, or up to a step more.
    /// That is found without a division.
    pub step: Operand,
    pub farthest: Operand,
    /// The number is right if each of these operands lies in its interval.
    pub conditions: Vec<(Operand, Interval)>,
}

/// The longest way that a counter is taken to travel, and the largest step. Within them and
/// `FARTHEST_BOUND`, a counter passes its bound before it can wrap.
const LONGEST_WAY: i64 = 1 << 54;
pub const LARGEST_STEP: i64 = 1 << 31;
const FARTHEST_BOUND: i64 = 1 << 62;

pub struct Evolutions<'a> {
    induction: &'a Induction<'a>,
    known: FxHashMap<Operand, Evolution>,
}

impl<'a> Evolutions<'a> {
    pub fn new(induction: &'a Induction<'a>) -> Self {
        Self { induction, known: FxHashMap::default() }
    }

    /// The evolution of an integer that is linear or invariant. `builder` is in the preheader.
    pub fn of(&mut self, builder: &mut Builder<'_>, operand: Operand) -> Evolution {
        let Some(linear) = self.induction.linear(operand) else { return Evolution { first: operand, step: 0.into() } };
        if let Some(&known) = self.known.get(&operand) {
            return known;
        }
        let evolution = match linear {
            Linear::Basic { first, by, step } => Evolution { first, step: builder.binary(by, 0, step) },
            Linear::Derived(binary, y, x) => {
                let is_y_invariant = self.induction.is_invariant(y);
                let y = self.of(builder, y);
                let x = self.of(builder, x);
                let step = match binary {
                    Binary::Multiply if is_y_invariant => builder.multiply(y.first, x.step),
                    Binary::Multiply => builder.multiply(y.step, x.first),
                    _ => builder.binary(binary, y.step, x.step),
                };
                Evolution { first: builder.binary(binary, y.first, x.first), step }
            }
        };
        self.known.insert(operand, evolution);
        evolution
    }

    /// `None` unless the loop is counted, and its counter moves toward its bound.
    pub fn last_iteration(&mut self, builder: &mut Builder<'_>) -> Option<LastIteration> {
        let test = self.induction.test?;
        let bound = test.right;
        let Evolution { first, step } = self.of(builder, test.left);
        let goes_on_at_first = Test { left: first, ..test };
        let goes_up = match test.relation {
            Relation::Less | Relation::LessOrEqual => true,
            Relation::Greater | Relation::GreaterOrEqual => false,
            Relation::NotEqual if matches!(step, Operand::Integer(1 | -1)) => step == Operand::Integer(1),
            _ => return None,
        };
        let stride = if goes_up { step } else { builder.subtract(0, step) };
        let strides = Interval::new(1, LARGEST_STEP);
        if stride.integer().is_some_and(|stride| !strides.contains(stride)) {
            return None;
        }
        let mut way = if goes_up { builder.subtract(bound, first) } else { builder.subtract(first, bound) };
        if test.relation != Relation::NotEqual {
            // The first iteration runs before any test, and may be the only one.
            way = builder.select(goes_on_at_first, way, 0);
        }
        let mut conditions = vec![(way, Interval::new(0, LONGEST_WAY))];
        let is_inclusive = matches!(test.relation, Relation::LessOrEqual | Relation::GreaterOrEqual);
        if stride == Operand::Integer(1) && !is_inclusive {
            let farthest = builder.multiply(way, step);
            return Some(LastIteration { number: way, step, farthest, conditions });
        }

        conditions.push((stride, strides));
        conditions.push((bound, Interval::within(FARTHEST_BOUND)));
        let rounded_up = builder.add(way, stride);
        let rounded_up = builder.subtract(rounded_up, i64::from(!is_inclusive));
        let mut number = rounded_up;
        if stride != Operand::Integer(1) {
            // The conditions are tested later, so this division must not trap without them.
            let divisor = match stride {
                Operand::Integer(_) => stride,
                _ => builder.select(Test::new(stride, Relation::Greater, 0), stride, 1),
            };
            number = builder.binary(Binary::Divide, rounded_up, divisor);
        }
        if is_inclusive {
            number = builder.select(goes_on_at_first, number, 0);
        }
        let mut farthest = if goes_up { rounded_up } else { builder.subtract(0, rounded_up) };
        farthest = builder.select(goes_on_at_first, farthest, 0);
        Some(LastIteration { number, step, farthest, conditions })
    }
}
