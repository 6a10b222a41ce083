//! From postfix to infix, with only the parentheses that the order of evaluation needs.

use super::operators::Precedence;
use super::terms::{TermKind, terms};
use crate::diagnostic::Diagnostic;
use crate::ir::Type;
use crate::ir::arithmetic::double;
use crate::ir::stack::Program;
use crate::source::Sources;

/// Infix text, and how loosely its outermost operator binds.
struct Part(String, Precedence);

impl Part {
    fn enclosed_if(self, needed: bool) -> String {
        if needed { format!("({})", self.0) } else { self.0 }
    }

    /// As the operand of an operator that binds at least this tightly.
    fn under(self, precedence: Precedence) -> String {
        let needed = self.1 < precedence;
        self.enclosed_if(needed)
    }
}

pub fn convert(program: &Program, sources: &Sources) -> Result<String, Diagnostic> {
    let mut parts: Vec<Part> = Vec::new();
    for term in terms(program, sources, "--to-infix")? {
        let mut operands = parts.split_off(parts.len() - term.kind.operands()).into_iter();
        let mut operand = || operands.next().expect("`terms` has counted them");
        let token = term.span.text(sources);
        parts.push(match term.kind {
            TermKind::Number(_) if !token.starts_with('\'') => Part(token.into(), Precedence::Atom),
            TermKind::Number(code) if program.context.cell == Type::Double => {
                Part(double(code).to_string(), Precedence::Atom)
            }
            TermKind::Number(code) => Part(code.to_string(), Precedence::Atom),
            TermKind::Variable => Part(token[..1].into(), Precedence::Atom),
            TermKind::Negation => Part(format!("-{}", operand().under(Precedence::Sign)), Precedence::Sign),
            TermKind::Binary(operator) => {
                let (left, right, own) = (operand(), operand(), operator.precedence);
                let from_right = own == Precedence::Power;
                // A sign can begin any right operand, since nothing else could follow an operator.
                let right_is_loose = right.1 != Precedence::Sign && (right.1 < own || (right.1 == own && !from_right));
                let left_is_loose = left.1 < own || (left.1 == own && from_right);
                let mut text = left.enclosed_if(left_is_loose);
                text.extend([" ", operator.sign(), " ", &right.enclosed_if(right_is_loose)]);
                Part(text, own)
            }
            TermKind::Function(function) if function.name == "fact" => {
                Part(operand().under(Precedence::Atom) + "!", Precedence::Atom)
            }
            TermKind::Function(function) => {
                // One letter would be a variable, and `2x` or `c>f` would not be a name at all.
                let is_word = function.name.len() > 1
                    && function.name.starts_with(char::is_alphabetic)
                    && !function.name.contains('>');
                let name = format!("{}{}", if is_word { "" } else { "&" }, function.name);
                let arguments: Vec<String> = (0..function.takes).map(|_| operand().0).collect();
                Part(
                    if arguments.is_empty() { name } else { format!("{name}({})", arguments.join(", ")) },
                    Precedence::Atom,
                )
            }
        });
    }
    Ok(parts.pop().expect("`terms` leaves exactly one value").0)
}
