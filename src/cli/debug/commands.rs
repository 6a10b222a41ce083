//! The debugger's commands: gdb's words, and their usual abbreviations.
//!
//! A whole line is parsed before anything is done, so a mistyped command changes nothing.

use super::expression::Expression;
use crate::debugger::{Direction, Stride};
use crate::diagnostic::Diagnostic;

pub const HELP: &str = "\
Going forward:
  step [N], s          Run one symbol, or N
  next [N], n          The same, but run over a call or a %
  finish, fin          Run until the selected macro or parameter ends
  continue, c          Run until something stops the program; Ctrl-C does too
  run, r               Start again and continue; `start` stays at the first symbol
Going back:
  back [N], rs         Undo one symbol, or N
  reverse-next, rn     The same, but go back over a call or a %
  reverse-finish       Go back to the call or the % of the selected frame
  reverse-continue, rc Go back to a breakpoint or a watched store
Stopping:
  break PLACE, b       Stop at a line (12), a symbol (12:5) or a macro (F)
  watch CELLS          Stop at a store that changes a letter (n) or an address (100)
  info breakpoints     List both kinds
  delete [N...], d     Delete those with these numbers, or all
Looking:
  print CELLS, p       Show a letter (n), memory (100..109), &sto's array (array 0..9) or the stack
  info locals          Show the letters that are not 0
  backtrace [N], bt    Show the calls and parameters, and whose letters each one sees
  up, down, frame N    Select one of them
  list [LINE], l       Show the source around the selected frame, or around a line
  help, h              Show this list
  quit, q              Leave, as Ctrl-D does
An empty line repeats the last command.
";

#[derive(Clone)]
pub enum Command {
    Move(Direction, Stride),
    /// Out of the selected frame.
    Finish(Direction),
    Run,
    Start,
    /// Without a place, at the symbol of the selected frame.
    Break(Option<String>),
    Watch(Expression),
    ListBreakpoints,
    /// No numbers stand for all.
    Delete(Vec<usize>),
    Print(Expression),
    Locals,
    Backtrace(Option<usize>),
    Up(usize),
    Down(usize),
    Frame(Option<usize>),
    List(Option<usize>),
    Help,
    Quit,
}

const NAMES: [&str; 23] = [
    "step",
    "next",
    "finish",
    "continue",
    "run",
    "start",
    "back",
    "reverse-step",
    "reverse-next",
    "reverse-finish",
    "reverse-continue",
    "break",
    "watch",
    "info",
    "delete",
    "print",
    "backtrace",
    "up",
    "down",
    "frame",
    "list",
    "help",
    "quit",
];

/// The short forms that are not simply the start of one name.
fn alias(word: &str) -> Option<&'static str> {
    Some(match word {
        "s" | "si" | "stepi" => "step",
        "ni" | "nexti" => "next",
        "r" => "run",
        "rs" | "rsi" => "reverse-step",
        "rn" | "rni" => "reverse-next",
        "rc" => "reverse-continue",
        "b" => "break",
        "d" => "delete",
        "bt" | "where" => "backtrace",
        "f" => "frame",
        "?" => "help",
        "exit" => "quit",
        _ => return None,
    })
}

/// The line must not be blank.
pub fn parse(line: &str) -> Result<Command, Diagnostic> {
    use Direction::{Backward, Forward};

    let line = line.trim();
    let (word, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let (word, argument) = (word.to_lowercase(), argument.trim_start());
    let name = match alias(&word) {
        Some(name) => name,
        None => complete(&word, &NAMES, "")?,
    };
    let count = || -> Result<usize, Diagnostic> {
        match optional_number(name, argument)? {
            Some(0) => Err(Diagnostic::plain(format!("`{name}` needs a count of at least 1"))),
            given => Ok(given.unwrap_or(1)),
        }
    };
    let alone = |command| {
        if argument.is_empty() {
            Ok(command)
        } else {
            Err(Diagnostic::plain(format!("`{name}` takes nothing after it")))
        }
    };
    Ok(match name {
        "step" => Command::Move(Forward, Stride::Symbols(count()? as u64)),
        "next" => Command::Move(Forward, Stride::OverCalls(count()? as u64)),
        "finish" => alone(Command::Finish(Forward))?,
        "continue" => alone(Command::Move(Forward, Stride::Unlimited))?,
        "run" => alone(Command::Run)?,
        "start" => alone(Command::Start)?,
        "back" | "reverse-step" => Command::Move(Backward, Stride::Symbols(count()? as u64)),
        "reverse-next" => Command::Move(Backward, Stride::OverCalls(count()? as u64)),
        "reverse-finish" => alone(Command::Finish(Backward))?,
        "reverse-continue" => alone(Command::Move(Backward, Stride::Unlimited))?,
        "break" => Command::Break((!argument.is_empty()).then(|| argument.into())),
        "watch" => Command::Watch(argument.parse()?),
        "info" => info(&argument.to_lowercase())?,
        "delete" => {
            Command::Delete(argument.split_whitespace().map(|word| number(name, word)).collect::<Result<_, _>>()?)
        }
        "print" if argument.is_empty() => Command::Locals,
        "print" => Command::Print(argument.parse()?),
        "backtrace" => Command::Backtrace(optional_number(name, argument)?),
        "up" => Command::Up(count()?),
        "down" => Command::Down(count()?),
        "frame" => Command::Frame(optional_number(name, argument)?),
        "list" => Command::List(optional_number(name, argument)?),
        "help" => Command::Help,
        "quit" => alone(Command::Quit)?,
        _ => unreachable!("each name has a command"),
    })
}

fn info(subject: &str) -> Result<Command, Diagnostic> {
    Ok(match complete(subject, &["breakpoints", "watchpoints", "locals", "stack"], "info ")? {
        "locals" => Command::Locals,
        "stack" => Command::Backtrace(None),
        _ => Command::ListBreakpoints,
    })
}

/// The one name that begins with this word. `prefix` is what comes before the word in a command.
fn complete(word: &str, names: &[&'static str], prefix: &str) -> Result<&'static str, Diagnostic> {
    if let Some(exact) = names.iter().find(|&&name| name == word) {
        return Ok(exact);
    }
    let fitting: Vec<&str> = names.iter().copied().filter(|name| name.starts_with(word)).collect();
    let word = shortened(word);
    match fitting[..] {
        [name] => Ok(name),
        [] => {
            let error = Diagnostic::plain(format!("there is no command `{prefix}{word}`"));
            let distance = |name: &str| strsim::osa_distance(word, name);
            // Two slips in a word of three letters would leave too little of it.
            let nearest = names.iter().min_by_key(|name| distance(name));
            Err(match nearest.filter(|name| distance(name) <= 2 && distance(name) < word.len().div_ceil(2)) {
                Some(name) => error.help(format!("did you mean `{prefix}{name}`?")),
                None => error.help("`help` lists the commands"),
            })
        }
        _ => {
            let choices: Vec<String> = fitting.iter().map(|name| format!("`{prefix}{name}`")).collect();
            let typed = format!("{prefix}{word}");
            Err(Diagnostic::plain(format!("`{}` could be {}", typed.trim_end(), choices.join(" or "))))
        }
    }
}

fn optional_number(command: &str, argument: &str) -> Result<Option<usize>, Diagnostic> {
    if argument.is_empty() { Ok(None) } else { number(command, argument).map(Some) }
}

fn number(command: &str, word: &str) -> Result<usize, Diagnostic> {
    word.parse().map_err(|_| Diagnostic::plain(format!("`{command}` takes a whole number, not `{}`", shortened(word))))
}

/// As much of the user's text as a message repeats.
pub fn shortened(text: &str) -> &str {
    &text[..text.floor_char_boundary(40)]
}
