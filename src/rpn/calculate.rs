//! Running a scrap of arithmetic in the interpreter.

use std::io;

use crate::front::{self, Tracing};
use crate::interpreter::{Console, Interpreter, Machine};
use crate::ir::stack::Program;
use crate::runtime::error::Error;
use crate::source::{SourceFile, Sources};

/// Parses text that the calculator has made or checked itself.
pub fn program(text: &str, options: front::Options) -> Program {
    let source = SourceFile { name: String::new(), text: text.into(), encoding_guessed: false };
    let options = front::Options { tracing: Tracing::Never, stack_is_given: true, ..options };
    let parsed = front::parse(&mut Sources::from_iter([source]), options, &mut |_| Err(String::new()));
    parsed.program.expect("arithmetic has no compile errors")
}

/// Gives `work` an interpreter that has no input and no output.
pub fn with_interpreter<T>(
    program: &Program,
    machine: &mut Machine,
    work: impl FnOnce(&mut Interpreter<'_>) -> T,
) -> T {
    let (mut input, mut output, mut trace) = (io::empty(), io::sink(), io::sink());
    let mut console = Console::new(&mut input, &mut output, &mut trace);
    work(&mut Interpreter::new(program, machine, &mut console))
}

/// The one value that `text` makes of these operands. The machine's own stack stays as it is.
pub fn calculate(text: &str, operands: &[i64], options: front::Options, machine: &mut Machine) -> Result<i64, Error> {
    let own_stack = std::mem::replace(&mut machine.stack, operands.to_vec());
    let outcome = with_interpreter(&program(text, options), machine, |interpreter| interpreter.run(u64::MAX));
    let results = std::mem::replace(&mut machine.stack, own_stack);
    outcome.map(|_| results[0]).map_err(|failure| failure.error)
}
