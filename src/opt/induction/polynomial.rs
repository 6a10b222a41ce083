//! Sums of products of registers. The arithmetic wraps, as that of cells does, so it is exact.

use std::collections::BTreeMap;

use smallvec::{SmallVec, smallvec};

use crate::ir::arithmetic::Binary;
use crate::ir::register::{Operand, Register};

/// Anything larger is not worth following.
const MOST_TERMS: usize = 8;
const HIGHEST_DEGREE: usize = 3;

/// Sorted. The empty product is 1.
pub type Product = SmallVec<[Register; 2]>;

/// Each product with its coefficient, which is never 0.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Polynomial(BTreeMap<Product, i64>);

impl From<Operand> for Polynomial {
    fn from(operand: Operand) -> Self {
        match operand {
            Operand::Constant(constant) => Self::sum([(Product::new(), constant)]),
            Operand::Register(register) => Self::sum([(smallvec![register], 1)]),
        }
    }
}

impl Polynomial {
    pub fn sum(terms: impl IntoIterator<Item = (Product, i64)>) -> Self {
        let mut sum = BTreeMap::new();
        for (mut product, coefficient) in terms {
            product.sort_unstable();
            sum.entry(product)
                .and_modify(|total: &mut i64| *total = total.wrapping_add(coefficient))
                .or_insert(coefficient);
        }
        sum.retain(|_, coefficient| *coefficient != 0);
        Self(sum)
    }

    pub fn terms(&self) -> impl Iterator<Item = (Product, i64)> {
        self.0.iter().map(|(product, &coefficient)| (product.clone(), coefficient))
    }

    pub fn registers(&self) -> impl Iterator<Item = Register> {
        self.0.keys().flatten().copied()
    }

    /// The part with registers in it, and the constant.
    pub fn split(&self) -> (Self, i64) {
        let mut variable = self.clone();
        let constant = variable.0.remove(&Product::new());
        (variable, constant.unwrap_or(0))
    }

    pub fn constant(&self) -> Option<i64> {
        self.registers().next().is_none().then(|| self.split().1)
    }

    pub fn apply(binary: Binary, y: &Self, x: &Self) -> Option<Self> {
        let result = match binary {
            Binary::Add => Self::sum(y.terms().chain(x.terms())),
            Binary::Subtract => Self::sum(y.terms().chain(x.terms().map(|(product, by)| (product, by.wrapping_neg())))),
            Binary::Multiply => Self::sum(y.terms().flat_map(|(left, a)| {
                x.terms().map(move |(right, b)| (left.iter().chain(&right).copied().collect(), a.wrapping_mul(b)))
            })),
            Binary::Divide | Binary::Remainder => return None,
        };
        (result.0.len() <= MOST_TERMS && result.0.keys().all(|product| product.len() <= HIGHEST_DEGREE))
            .then_some(result)
    }
}
