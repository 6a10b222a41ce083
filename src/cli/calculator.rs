//! `eval` and `rpn`.

use std::io::{self, BufReader, BufWriter, Read, Write};
use std::path::Path;

use super::arguments::{EvalArguments, RpnArguments, WarningArguments};
use super::build::run_natively;
use super::report::{self, Failed, Outcome};
use super::signals::Signals;
use super::streams::{InterruptibleInput, Screen};
use super::words;
use crate::diagnostic::Diagnostic;
use crate::driver::{Destination, Input, NativePlatform};
use crate::front::{self, Dialect, Symbol, Tokens, Tracing};
use crate::ir::stack::Program;
use crate::rpn::{self, Conversion, Report, Surroundings};
use crate::source::{FileId, SIZE_LIMIT, SourceFile, Sources};

/// The text in the arguments, or for `-` on standard input, as a source that errors can point into.
fn read_text(name: &str, words: &[String]) -> Outcome<Sources> {
    let mut text = words.join(" ").into_bytes();
    match words {
        [word] if word == "-" => {
            text.clear();
            // One byte past the limit is enough to refuse the text.
            let read = io::stdin().take(SIZE_LIMIT as u64 + 1).read_to_end(&mut text);
            read.map_err(|error| Diagnostic::plain(format!("cannot read standard input: {error}")))?;
        }
        [word] if words::is_file_name(word) => return Err(Failed::usage(&words::advice_to_run(word))),
        [_, _, ..] if words::holds_expanded_star(words) => {
            return Err(Failed::usage("the shell has replaced a `*` with the names of files: put the text in quotes"));
        }
        _ => {}
    }
    source(name, &text)
}

fn source(name: &str, text: &[u8]) -> Outcome<Sources> {
    Ok(Sources::from_iter([SourceFile::decode(name, text, None).map_err(Diagnostic::plain)?]))
}

fn main_tokens(sources: &Sources, dialect: Dialect) -> Tokens<'_> {
    Tokens::scan(&sources[FileId::MAIN].text, FileId::MAIN, dialect)
}

fn fail(error: Diagnostic, sources: &Sources) -> Failed {
    report::show(&[error], sources);
    Failed::ERROR
}

/// Parses Mouse text, and shows its errors and warnings. The sources gain the files that it chains to.
fn parse(text: &Sources, options: front::Options, warnings: &WarningArguments) -> Outcome<(Program, Sources)> {
    let source = &text[FileId::MAIN];
    let Input { sources, mut parsed, .. } = Input::parse(source.clone(), &[], Path::new(&source.name), None, options);
    rpn::add_hints(&main_tokens(text, options.dialect), true, &mut parsed.diagnostics);
    warnings.report(parsed.diagnostics, &sources)?;
    Ok((parsed.program.ok_or(Failed::ERROR)?, sources))
}

pub fn eval(arguments: &EvalArguments, verbose: bool) -> Outcome {
    const NAME: &str = "<eval>";
    let dialect = arguments.dialect.dialect.unwrap_or_default();
    let given = read_text(NAME, &arguments.text)?;
    let mut conversion = None;
    if arguments.infix {
        let converted = Conversion::for_evaluation(&given[FileId::MAIN].text, FileId::MAIN, dialect)
            .map_err(|error| fail(error, &given))?;
        arguments.warnings.report(converted.warnings(), &given)?;
        conversion = Some(converted);
    }
    let postfix = match &conversion {
        Some(conversion) => &source(NAME, conversion.postfix().as_bytes())?,
        None => &given,
    };

    let options = arguments.code.front_options(dialect);
    if arguments.steps || arguments.right_to_left || arguments.levels.is_some() {
        return interpret(arguments, postfix, options);
    }
    let (mut program, _) = parse(postfix, front::Options { show_stack: true, ..options }, &arguments.warnings)?;
    if let Some(conversion) = &conversion {
        conversion.relocate(&mut program.context);
    }
    run_natively(&arguments.code.build(None, verbose)?, program)
}

/// The modes of `eval` that run in the interpreter.
fn interpret(arguments: &EvalArguments, postfix: &Sources, options: front::Options) -> Outcome {
    // These modes report an underflow themselves, and a calculator's stack has none.
    let options = front::Options { tracing: Tracing::Never, stack_is_given: true, ..options };
    let (program, sources) = parse(postfix, options, &arguments.warnings)?;
    let signals = Signals::catch();
    let Report { text, diagnostics, .. } = if arguments.right_to_left {
        rpn::right_to_left(&main_tokens(&sources, options.dialect), options, arguments.steps)
            .map_err(|error| fail(error, &sources))?
    } else {
        // A table shows the output below it. Only a person who must answer a prompt needs it sooner.
        let screen = Screen::new();
        let is_live = !arguments.steps || (screen.is_terminal() && rpn::reads_input(&program));
        let mut output: Box<dyn Write> = match (is_live, screen.is_terminal()) {
            (true, true) => Box::new(screen),
            (true, false) => Box::new(BufWriter::new(screen)),
            (false, _) => Box::new(io::sink()),
        };
        let surroundings = Surroundings {
            input: &mut BufReader::new(InterruptibleInput::new(&signals)),
            output: &mut output,
            platform: NativePlatform,
            is_output_seen: is_live,
            must_stop: &|| signals.is_pending(),
        };
        let mode = rpn::Mode { with_steps: arguments.steps, levels: arguments.levels.map(usize::from) };
        rpn::left_to_right(&program, &sources, options.dialect, mode, surroundings)
    };
    Destination::print(&text)?;
    signals.obey();
    arguments.warnings.report(diagnostics, &sources)
}

pub fn rpn(arguments: &RpnArguments) -> Outcome {
    let dialect = arguments.dialect.dialect.unwrap_or_default();
    let sources = read_text("<rpn>", &arguments.expression)?;
    let text = if arguments.to_infix {
        to_infix(arguments, &sources, dialect)?
    } else {
        let conversion = Conversion::run(&sources[FileId::MAIN].text, FileId::MAIN, dialect, arguments.steps)
            .map_err(|error| fail(error, &sources))?;
        arguments.warnings.report(conversion.warnings(), &sources)?;
        conversion.steps() + &conversion.postfix()
    };
    Ok(Destination::print((text + "\n").as_bytes())?)
}

fn to_infix(arguments: &RpnArguments, sources: &Sources, dialect: Dialect) -> Outcome<String> {
    let tokens = main_tokens(sources, dialect);
    if tokens.list.iter().any(|token| matches!(token.symbol, Symbol::Invalid(_))) {
        // The parser has the best words for these, and knows which dialect would take them.
        parse(sources, front::Options { dialect, stack_is_given: true, ..Default::default() }, &arguments.warnings)?;
    }
    let converted = rpn::infix_of(&tokens, arguments.steps);
    let mut diagnostics = Vec::from_iter(converted.as_ref().err().cloned());
    if converted.is_err() {
        rpn::add_hints(&tokens, false, &mut diagnostics);
    }
    arguments.warnings.report(diagnostics, sources)?;
    converted.map_err(|_| Failed::ERROR)
}
