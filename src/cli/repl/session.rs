//! What the REPL keeps from one entry to the next, and how an entry changes it.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;

use crate::cli::arguments::{ReplArguments, SourceArguments};
use crate::cli::report::{self, Failed, Outcome};
use crate::cli::signals::STEPS_BETWEEN_LOOKS;
use crate::cli::terminal::Terminal;
use crate::diagnostic::Diagnostic;
use crate::driver::{Destination, Input, NativePlatform};
use crate::front::{self, Dialect, Symbol, Tokens};
use crate::interpreter::{self, Console, Halt, Interpreter, Machine};
use crate::ir::stack::{Program, Store};
use crate::rpn;
use crate::source::{FileId, SourceFile, Sources};
use crate::warning::Warning;

const NAME: &str = "<repl>";

pub struct Session<'a> {
    options: front::Options,
    source: &'a SourceArguments,
    terminal: &'a Terminal,
    machine: Machine,
    /// The earlier entries and files that define macros, the oldest first.
    definitions: Vec<SourceFile>,
}

impl<'a> Session<'a> {
    /// The file that the session begins with, if any, chooses its dialect.
    pub fn new(arguments: &'a ReplArguments, terminal: &'a Terminal) -> Outcome<Self> {
        let source = &arguments.source;
        let options = front::Options {
            dialect: source.dialect.dialect.unwrap_or_default(),
            cell_bits: arguments.cells.cell_bits,
            stack_is_given: true,
            ..front::Options::default()
        };
        let mut session = Self { options, source, terminal, machine: Machine::default(), definitions: Vec::new() };
        match &arguments.file {
            Some(file) => {
                let (text, dialect) = session.read(file)?;
                session.options.dialect = dialect;
                session.greet()?;
                session.run(session.parse(text, file))?;
            }
            None => {
                // An empty entry fails only if the options do not go together.
                session.run(session.parse(session.decode(b"")?, Path::new(NAME)))?;
                session.greet()?;
            }
        }
        Ok(session)
    }

    fn greet(&self) -> Outcome {
        if self.terminal.is_interactive() {
            let advice = "Type Mouse, such as `3 4 +`, or `:help`. `:quit` or Ctrl-D leaves.";
            Destination::print(format!("{}. {advice}\n", self.options.dialect).as_bytes())?;
        }
        Ok(())
    }

    fn parse(&self, source: SourceFile, path: &Path) -> Input {
        Input::parse(source, &self.definitions, path, self.source.encoding, self.options)
    }

    fn decode(&self, text: &[u8]) -> Result<SourceFile, Diagnostic> {
        // The editor gives UTF-8, whatever the files are in.
        let encoding = if self.terminal.is_interactive() { None } else { self.source.encoding };
        SourceFile::decode(NAME, text, encoding).map_err(Diagnostic::plain)
    }

    /// Whether the text stops inside a bracket, a call, a string or a macro.
    pub fn is_unfinished(&self, text: &[u8]) -> bool {
        self.decode(text).is_ok_and(|source| {
            Input::parse(source, &[], Path::new(NAME), self.source.encoding, self.options).parsed.is_unfinished
        })
    }

    pub fn ends_in_string(&self, text: &[u8]) -> bool {
        let text = String::from_utf8_lossy(text);
        Tokens::scan(&text, FileId::MAIN, self.options.dialect)
            .list
            .iter()
            .any(|token| token.symbol == Symbol::UnclosedString)
    }

    /// Whether the text is laid out as a file: its main program has a `$`, or calls a macro that follows.
    pub fn is_whole_program(&self, text: &str) -> bool {
        let tokens = Tokens::scan(text, FileId::MAIN, self.options.dialect);
        let is_defined = |letter| tokens.sections.iter().any(|section| section.letter == Some(letter));
        tokens.code(tokens.sections[0].tokens.clone()).any(|(_, symbol)| match symbol {
            Symbol::Call(letter) => is_defined(letter),
            other => other == Symbol::End,
        })
    }

    /// Runs an entry, or shows why it cannot run.
    pub fn enter(&mut self, text: &[u8]) {
        match self.decode(text) {
            Ok(source) => {
                let mut input = self.parse(source, Path::new(NAME));
                let tokens = Tokens::scan(&input.sources[FileId::MAIN].text, FileId::MAIN, self.options.dialect);
                // With values on the stack, `3 + 4` is good Mouse.
                let may_be_infix = self.machine.stack.is_empty();
                rpn::add_hints(&tokens, may_be_infix, &mut input.parsed.diagnostics);
                if !self.is_whole_program(tokens.source) {
                    input.parsed.diagnostics.extend(warning_of_prose(&tokens));
                }
                self.run(input).unwrap_or_default();
            }
            Err(error) => report::show(&[error], &Sources::new()),
        }
    }

    /// Runs a file's main program, and keeps its macros. It fails if the file does not compile.
    pub fn load(&mut self, file: &Path) -> Outcome {
        let (text, dialect) = self.read(file)?;
        // Programs of every dialect are saved as if they were Mouse-83.
        if dialect != self.options.dialect && dialect != Dialect::Mouse83 {
            let title = format!("`{}` is {dialect}, but this is {}", file.display(), self.options.dialect);
            return Err(Diagnostic::plain(title).help(format!("start `mousec repl {}`", file.display())).into());
        }
        self.run(self.parse(text, file))
    }

    /// A file's text, and the dialect in which `mousec run` would read it.
    fn read(&self, file: &Path) -> Outcome<(SourceFile, Dialect)> {
        let named = self.source.dialect.dialect.or_else(|| Dialect::of_file(file));
        let options =
            front::Options { dialect: named.unwrap_or_default(), detect_dialect: named.is_none(), ..self.options };
        let Input { sources, parsed, .. } = Input::read(file, self.source.encoding, options)?;
        Ok((sources[FileId::MAIN].clone(), parsed.dialect))
    }

    fn run(&mut self, Input { sources, parsed, .. }: Input) -> Outcome {
        self.source.warnings.report(parsed.diagnostics, &sources)?;
        let program = parsed.program.ok_or(Failed::ERROR)?;
        let source = &sources[FileId::MAIN];
        if source.name != NAME {
            // A file that is loaded again takes back the macros that it no longer has.
            self.definitions.retain(|earlier| earlier.name != source.name);
        }
        if parsed.defines_macros {
            self.definitions.push(source.clone());
        }
        self.execute(&program, &sources);
        Ok(())
    }

    /// An entry that does not finish leaves the stack as it found it.
    fn execute(&mut self, program: &Program, sources: &Sources) {
        let signals = &self.terminal.signals;
        let stack_before = self.machine.stack.clone();
        let (mut input, mut output, mut trace) = (self.terminal, self.terminal, io::stderr());
        let mut console = Console::new(&mut input, &mut output, &mut trace).on(NativePlatform);
        let mut interpreter = Interpreter::new(program, &mut self.machine, &mut console);
        let mut outcome = Ok(Halt::OutOfSteps);
        while matches!(outcome, Ok(Halt::OutOfSteps)) && !signals.is_pending() {
            outcome = interpreter.run(STEPS_BETWEEN_LOOKS);
        }
        let was_interrupted = self.terminal.end_run();
        let error = match outcome {
            _ if was_interrupted => interpreter::interruption(program, &self.machine),
            Err(failure) if !failure.is_closed_pipe() => failure.diagnostic(&program.context),
            _ => return,
        };
        report::show(&[error], sources);
        self.machine.stack = stack_before;
    }

    pub fn stack(&self) -> String {
        format!("[{}]\n", rpn::stack_text(&self.machine.stack, &self.machine, self.options.dialect.cell()))
    }

    pub fn clear_stack(&mut self) {
        self.machine.stack.clear();
    }

    pub fn reset(&mut self) {
        self.machine = Machine::default();
        self.definitions.clear();
    }

    /// A line for each letter of the main program that is not 0.
    pub fn letters(&self) -> String {
        let mut lines = String::new();
        for (letter, address) in ('a'..='z').zip(u64::from(self.options.dialect == Dialect::Mouse79)..) {
            let value = self.machine.cells(Store::Memory).get(address);
            if value != 0 {
                lines +=
                    &format!("{letter} = {}\n", rpn::stack_text(&[value], &self.machine, self.options.dialect.cell()));
            }
        }
        if lines.is_empty() { "Every letter is 0.\n".into() } else { lines }
    }

    /// The latest definition of each macro, as it was written.
    pub fn macros(&self) -> String {
        let mut latest = BTreeMap::new();
        for source in &self.definitions {
            let tokens = Tokens::scan(&source.text, FileId::MAIN, self.options.dialect);
            for section in &tokens.sections[1..] {
                let first = section.tokens.start;
                let last = tokens.code(section.tokens.clone()).next_back().map_or(first, |(index, _)| index);
                let text = &source.text[tokens[first].span.range().start..tokens[last].span.range().end];
                latest.insert(section.letter, format!("{text}\n"));
            }
        }
        if latest.is_empty() { "There are no macros.\n".into() } else { latest.into_values().collect() }
    }
}

/// In a file, text after a macro's last `@` is often a comment. In an entry it was meant to run.
fn warning_of_prose(tokens: &Tokens<'_>) -> Option<Diagnostic> {
    let prose = tokens.list.iter().find(|token| token.symbol == Symbol::Prose)?;
    let warning = Warning::IgnoredText.at(prose.span, "this follows the end of a macro, so it does not run");
    Some(warning.help("enter it on a line of its own"))
}
