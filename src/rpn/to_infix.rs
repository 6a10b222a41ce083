//! From postfix to infix, with only the parentheses that the order of evaluation needs.
//!
//! It is evaluation on a stack of texts: an operator pops the texts of its operands, and pushes its own.

use super::operators::{Operator, Precedence};
use super::table::{Table, joined};
use super::terms::{Term, TermKind, terms};
use crate::diagnostic::Diagnostic;
use crate::front::Tokens;
use crate::ir::Type;
use crate::ir::arithmetic::double;

/// A table shows a part up to this many bytes.
const SHOWN: usize = 60;

/// Infix text, and how loosely its outermost operator binds.
struct Part {
    text: String,
    precedence: Precedence,
}

impl Part {
    fn atom(text: impl ToString) -> Self {
        Self { text: text.to_string(), precedence: Precedence::Atom }
    }

    fn enclosed_if(self, needed: bool) -> String {
        if needed { format!("({})", self.text) } else { self.text }
    }

    /// As the operand of an operator that binds at least this tightly.
    fn under(self, precedence: Precedence) -> String {
        let needed = self.precedence < precedence;
        self.enclosed_if(needed)
    }

    fn shortened(&self) -> String {
        if self.text.len() > SHOWN { format!("{}…", &self.text[..SHOWN]) } else { self.text.clone() }
    }
}

/// The infix text, below a table of the steps if that is asked for.
pub fn convert(tokens: &Tokens<'_>, with_steps: bool) -> Result<String, Diagnostic> {
    let mut table = Table::new(&["Token", "Stack", "Action"]);
    let mut parts: Vec<Part> = Vec::new();
    for term in terms(tokens, "--to-infix")? {
        let operands = parts.split_off(parts.len() - term.kind.operands());
        let top_first: Vec<String> = operands.iter().rev().map(Part::shortened).collect();
        let part = combine(&term, operands, tokens.dialect.cell());
        let push = format!("push {}", part.shortened());
        parts.push(part);
        if with_steps {
            let action = if top_first.is_empty() { push } else { format!("pop {}; {push}", top_first.join(" and ")) };
            table.add([term.label().into(), joined(&parts, " | ", Part::shortened), action]);
        }
    }
    let infix = parts.pop().expect("`terms` leaves exactly one value").text;
    Ok(if with_steps { format!("{table}\n{infix}") } else { infix })
}

fn combine(term: &Term<'_>, operands: Vec<Part>, cell: Type) -> Part {
    let mut operands = operands.into_iter();
    let mut operand = || operands.next().expect("`terms` has counted them");
    match term.kind {
        TermKind::Number(_) if !term.text.starts_with('\'') => Part::atom(term.text),
        TermKind::Number(code) if cell == Type::Double => Part::atom(double(code)),
        TermKind::Number(code) => Part::atom(code),
        TermKind::Variable => Part::atom(&term.text[..1]),
        TermKind::Negation => {
            Part { text: format!("-{}", operand().under(Precedence::Sign)), precedence: Precedence::Sign }
        }
        TermKind::Binary(operator) => binary(operand(), operator, operand()),
        TermKind::Function(callee) if callee.name() == "fact" => Part::atom(operand().under(Precedence::Atom) + "!"),
        TermKind::Function(callee) if callee.takes() == 0 => Part::atom(callee.in_infix()),
        TermKind::Function(callee) => {
            let arguments: Vec<String> = operands.map(|argument| argument.text).collect();
            Part::atom(format!("{}({})", callee.in_infix(), arguments.join(", ")))
        }
    }
}

fn binary(left: Part, operator: &Operator, right: Part) -> Part {
    let own = operator.precedence;
    let groups_from_right = own == Precedence::Power;
    let left_is_loose = left.precedence < own || (left.precedence == own && groups_from_right);
    let right_is_loose = right.precedence < own || (right.precedence == own && !groups_from_right);
    // A sign can begin any right operand, since nothing else could follow an operator.
    let right_is_signed = right.precedence == Precedence::Sign;
    let mut text = left.enclosed_if(left_is_loose);
    text.extend([" ", operator.sign(), " ", &right.enclosed_if(right_is_loose && !right_is_signed)]);
    Part { text, precedence: own }
}
