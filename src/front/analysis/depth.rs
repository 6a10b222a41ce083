//! What is known of the depth of the stack: the lattice of the data-flow analysis.

use self::Depth::{AtMost, Exactly, Unknown, Unreached};

/// A number of values. It is negative where a routine has taken more than it has pushed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    /// No run gets here.
    Unreached,
    Exactly(i32),
    AtMost(i32),
    Unknown,
}

impl Depth {
    pub fn upper_bound(self) -> Option<i32> {
        match self {
            Exactly(bound) | AtMost(bound) => Some(bound),
            Unreached | Unknown => None,
        }
    }

    /// The depth after a change by `other`.
    pub fn plus(self, other: Self) -> Self {
        match (self, other) {
            (Unreached, _) | (_, Unreached) => Unreached,
            (Unknown, _) | (_, Unknown) => Unknown,
            (Exactly(first), Exactly(second)) => first.checked_add(second).map_or(Unknown, Exactly),
            (Exactly(first) | AtMost(first), Exactly(second) | AtMost(second)) => {
                first.checked_add(second).map_or(Unknown, AtMost)
            }
        }
    }

    /// The depth where two paths meet.
    pub fn join(self, other: Self) -> Self {
        match (self, other) {
            (Unreached, only) | (only, Unreached) => only,
            (Unknown, _) | (_, Unknown) => Unknown,
            _ if self == other => self,
            (Exactly(first) | AtMost(first), Exactly(second) | AtMost(second)) => AtMost(first.max(second)),
        }
    }

    /// A join that gives up on a bound that rises, as it would for ever in a loop that pushes.
    pub fn widen(self, other: Self) -> Self {
        match (self.upper_bound(), other.upper_bound()) {
            (Some(old), Some(new)) if new > old => Unknown,
            _ => self.join(other),
        }
    }
}
