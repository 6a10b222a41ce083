//! Evaluates an expression from its last token to its first.
//!
//! Read that way, an operator comes before its operands. It waits on one stack until enough values
//! have gathered on the other.

use super::Report;
use super::actions::calculation;
use super::table::{Table, last_of, stack_text};
use super::terms::{Term, terms};
use crate::diagnostic::Diagnostic;
use crate::interpreter::{Console, Interpreter, Machine};
use crate::ir::stack::Program;
use crate::source::Sources;

pub fn evaluate(program: &Program, sources: &Sources, with_steps: bool) -> Result<Report, Diagnostic> {
    let (terms, cell) = (terms(program, sources, "--right-to-left")?, program.context.cell);
    let (mut machine, mut nothing, mut sink, mut other_sink) =
        (Machine::default(), std::io::empty(), std::io::sink(), std::io::sink());
    let mut console = Console::new(&mut nothing, &mut sink, &mut other_sink);
    let mut interpreter = Interpreter::new(program, &mut machine, &mut console);
    let mut table = Table::new(&["Token", "Kind", "Operator stack", "Operand stack", "Action"]);
    // Each operator waits with the number of operands that there were when it came.
    let (mut operators, mut operands): (Vec<(&Term<'_>, usize)>, Vec<i64>) = Default::default();
    let mut failure = None;

    'terms: for term in terms.iter().rev() {
        let is_operand = term.kind.operands() == 0;
        let mut actions = Vec::from_iter((!is_operand).then(|| "wait for its operands".to_owned()));
        operators.push((term, operands.len()));
        while let Some((ready, before)) =
            operators.pop_if(|(waiting, before)| operands.len() - *before == waiting.kind.operands())
        {
            // The left operand came last, so it is on top.
            let taken: Vec<i64> = operands.drain(before..).rev().collect();
            interpreter.machine.stack.clone_from(&taken);
            if let Err(error) = interpreter.run_straight(ready.code) {
                failure = Some(error.diagnostic(&program.context));
                break 'terms;
            }
            operands.append(&mut interpreter.machine.stack);
            if with_steps {
                let show = |values: &[i64]| stack_text(values, interpreter.machine, cell);
                let (taken, result): (Vec<String>, _) =
                    (taken.chunks(1).map(show).collect(), show(&operands[before..]));
                actions.push(match &taken[..] {
                    [] => format!("push {result}"),
                    _ => format!("{}; push {result}", calculation(ready.span.text(sources), &taken, &result)),
                });
            }
        }
        if with_steps {
            let waiting = last_of(&operators, |(operator, _)| operator.span.text(sources).into());
            let (token, kind) =
                (term.span.text(sources).into(), if is_operand { "operand" } else { "operator" }.into());
            table.add([token, kind, waiting, stack_text(&operands, interpreter.machine, cell), actions.join("; ")]);
        }
    }

    let result = stack_text(&operands, &machine, cell);
    let text = match (with_steps, &failure) {
        (true, None) => format!("{table}\nResult: {result}\n"),
        (true, Some(_)) => table.to_string(),
        (false, None) => format!("{result}\n"),
        (false, Some(_)) => String::new(),
    };
    Ok(Report { text: text.into_bytes(), diagnostics: Vec::from_iter(failure) })
}
