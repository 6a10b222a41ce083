//! The operators of infix notation, and what each is in Mouse.

use crate::front::Dialect;
use crate::ir::arithmetic::{Binary, Relation};
use crate::ir::stack::Op;

/// From the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Comparison,
    Sum,
    Product,
    Sign,
    /// The only one that groups from the right.
    Power,
    /// An operand, a call, or a factorial.
    Atom,
}

pub struct Operator {
    /// The first is the one to print.
    pub spellings: &'static [&'static str],
    pub precedence: Precedence,
    /// Its text in Mouse-83 and in Mouse-2002. An empty one means that there is none.
    mouse: [&'static str; 2],
    op: Option<Op>,
}

const fn operator(
    spellings: &'static [&'static str],
    precedence: Precedence,
    mouse: [&'static str; 2],
    op: Op,
) -> Operator {
    Operator { spellings, precedence, mouse, op: Some(op) }
}

pub static POWER: Operator =
    Operator { spellings: &["^", "**", "↑"], precedence: Precedence::Power, mouse: ["", "&pow"], op: None };

static OTHERS: [Operator; 11] = {
    use Precedence::{Comparison, Product, Sum};
    [
        operator(&["+"], Sum, ["+", "+"], Op::Binary(Binary::Add)),
        operator(&["-", "−", "–", "—", "‒", "‐", "‑"], Sum, ["-", "-"], Op::Binary(Binary::Subtract)),
        operator(&["*", "×", "·", "⋅", "∗"], Product, ["*", "*"], Op::Binary(Binary::Multiply)),
        operator(&["/", "÷"], Product, ["/", "/"], Op::Binary(Binary::Divide)),
        operator(&["%", "\\"], Product, ["\\", "\\"], Op::Binary(Binary::Remainder)),
        operator(&["<"], Comparison, ["<", "<"], Op::Compare(Relation::Less)),
        operator(&[">"], Comparison, [">", ">"], Op::Compare(Relation::Greater)),
        operator(&["=", "=="], Comparison, ["=", "="], Op::Compare(Relation::Equal)),
        operator(&["<=", "≤"], Comparison, ["> 0 =", "&le"], Op::Compare(Relation::LessOrEqual)),
        operator(&[">=", "≥"], Comparison, ["< 0 =", "&ge"], Op::Compare(Relation::GreaterOrEqual)),
        operator(&["!=", "<>", "≠"], Comparison, ["= 0 =", "&ne"], Op::Compare(Relation::NotEqual)),
    ]
};

impl Operator {
    /// The operator with the longest spelling at the start of `text`, and that spelling's length.
    pub fn starting(text: &str) -> Option<(&'static Self, usize)> {
        let spellings =
            OTHERS.iter().chain([&POWER]).flat_map(|one| one.spellings.iter().map(move |spelling| (one, spelling)));
        spellings
            .filter(|(_, spelling)| text.starts_with(**spelling))
            .map(|(one, spelling)| (one, spelling.len()))
            .max_by_key(|found| found.1)
    }

    pub fn of(op: &Op) -> Option<&'static Self> {
        OTHERS.iter().find(|one| one.op.as_ref() == Some(op))
    }

    /// The operator that a function of Mouse-2002 stands for, such as `^` for `pow`.
    pub fn of_function(name: &str) -> Option<&'static Self> {
        OTHERS.iter().chain([&POWER]).find(|one| one.mouse[1].strip_prefix('&') == Some(name))
    }

    pub fn sign(&self) -> &'static str {
        self.spellings[0]
    }

    pub fn in_mouse(&self, dialect: Dialect) -> Option<&'static str> {
        let text = self.mouse[usize::from(dialect == Dialect::Mouse2002)];
        let exists = !text.is_empty() && (dialect != Dialect::Mouse79 || "+-*/".contains(text));
        exists.then_some(text)
    }
}
