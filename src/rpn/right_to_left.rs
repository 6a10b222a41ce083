//! Evaluates an expression from its last token to its first.
//!
//! Read that way, an operator comes before its operands. It waits on one stack until enough values
//! have gathered on the other.

use super::actions::calculation;
use super::calculate::calculate;
use super::report::Report;
use super::table::{Table, last_of, stack_text};
use super::terms::{Term, terms};
use crate::diagnostic::Diagnostic;
use crate::front::{self, Tokens};
use crate::interpreter::Machine;

/// The tokens must have no compile errors.
pub fn evaluate(tokens: &Tokens<'_>, options: front::Options, with_steps: bool) -> Result<Report, Diagnostic> {
    let terms = terms(tokens, "--right-to-left")?;
    let cell = options.dialect.cell();
    let mut machine = Machine::default();
    let mut table = Table::new(&["Token", "Kind", "Operator stack", "Operand stack", "Action"]);
    // Each operator waits with the number of operands that there were when it came.
    let mut operators: Vec<(&Term<'_>, usize)> = Vec::new();
    let mut operands: Vec<i64> = Vec::new();
    let mut failure = None;

    'terms: for term in terms.iter().rev() {
        let is_operand = term.kind.operands() == 0;
        let mut actions = if is_operand { Vec::new() } else { vec!["wait for its operands".to_owned()] };
        operators.push((term, operands.len()));
        while let Some((ready, before)) =
            operators.pop_if(|(waiting, before)| operands.len() - *before == waiting.kind.operands())
        {
            // The left operand came last, so it is on top.
            let taken: Vec<i64> = operands.drain(before..).rev().collect();
            match calculate(ready.text, &taken, options, &mut machine) {
                Ok(result) => operands.push(result),
                Err(error) => {
                    failure = Some(Diagnostic::error(ready.span, error.to_string()));
                    break 'terms;
                }
            }
            let show = |values: &[i64]| stack_text(values, &machine, cell);
            let taken: Vec<String> = taken.chunks(1).map(show).collect();
            let result = show(&operands[before..]);
            if !taken.is_empty() {
                actions.push(calculation(ready.kind, ready.text, &taken, &result));
            }
            actions.push(format!("push {result}"));
        }
        if with_steps {
            let kind = if is_operand { "operand" } else { "operator" };
            let waiting = last_of(&operators, |(operator, _)| operator.label().into());
            let stack = stack_text(&operands, &machine, cell);
            table.add([term.label().into(), kind.into(), waiting, stack, actions.join("; ")]);
        }
    }

    let result = stack_text(&operands, &machine, cell);
    let text = match (with_steps, &failure) {
        (true, None) => format!("{table}\nResult: {result}\n"),
        (true, Some(_)) => table.to_string(),
        (false, None) => format!("{result}\n"),
        (false, Some(_)) => String::new(),
    };
    Ok(Report { text: text.into_bytes(), diagnostics: Vec::from_iter(failure), table: None })
}
