//! Telling the REPL's commands from Mouse.
//!
//! `:` is also Mouse's store, so a mistyped command would be a legal line that overwrites a cell.

use std::path::PathBuf;

use crate::diagnostic::Diagnostic;

pub const HELP: &str = "\
Type Mouse, such as `3 4 +`, or a command:
  :load FILE  Run a file, and keep its macros
  :vars       Show the letters that are not 0
  :macros     Show the macros
  :clear      Empty the stack
  :reset      Forget the stack, the memory and the macros
  :help       Show this list
  :quit       Leave, as :q and Ctrl-D do
";

const NAMES: [&str; 7] = ["load", "vars", "macros", "clear", "reset", "help", "quit"];

pub enum Command {
    Load(PathBuf),
    Vars,
    Macros,
    Clear,
    Reset,
    Help,
    Quit,
}

/// `None` if the line is Mouse. The error is for a line that was meant as a command.
pub fn parse(line: &str) -> Option<Result<Command, Diagnostic>> {
    let line = line.trim();
    if let Some(advice) = advice_for_bare_word(line) {
        return Some(
            Err(Diagnostic::plain(format!("a command begins with `:`, so `{line}` did nothing")).help(advice)),
        );
    }
    let rest = line.strip_prefix(':')?;
    let (word, argument) = rest.trim_start().split_once(char::is_whitespace).unwrap_or((rest.trim_start(), ""));
    let name = word.to_lowercase();
    let is_command = if rest.starts_with(char::is_whitespace) { NAMES.contains(&name.as_str()) } else { is_name(word) };
    is_command.then(|| command(&name, argument.trim()))
}

/// Whether `:word` is no likely Mouse. `:x.` is: it stores, and then fetches.
fn is_name(word: &str) -> bool {
    let letters = word.chars().take_while(char::is_ascii_alphabetic).count();
    letters > 1 || (letters == 1 && matches!(&word[1..], "" | "!")) || word == "?"
}

/// As Mouse, such a word would push the addresses of its letters.
fn advice_for_bare_word(line: &str) -> Option<&'static str> {
    match line.to_lowercase().trim_end_matches("()") {
        "help" => Some("`:help` lists the commands"),
        "quit" | "exit" => Some("`:quit` or Ctrl-D leaves"),
        _ => None,
    }
}

fn command(name: &str, argument: &str) -> Result<Command, Diagnostic> {
    let command = match name {
        "load" | "l" if argument.is_empty() => {
            return Err(Diagnostic::plain("`:load` needs the name of a file").help("for instance, `:load primes.mou`"));
        }
        "load" | "l" => return Ok(Command::Load(path(argument))),
        "vars" => Command::Vars,
        "macros" => Command::Macros,
        "clear" => Command::Clear,
        "reset" => Command::Reset,
        "help" | "h" | "?" => Command::Help,
        "quit" | "q" | "q!" | "exit" => Command::Quit,
        _ => return Err(unknown(name)),
    };
    if argument.is_empty() { Ok(command) } else { Err(Diagnostic::plain(format!("`:{name}` takes nothing after it"))) }
}

fn unknown(name: &str) -> Diagnostic {
    let name = &name[..name.floor_char_boundary(24)];
    let error = Diagnostic::plain(format!("there is no command `:{name}`"));
    let nearest = NAMES.into_iter().min_by_key(|known| (!known.starts_with(name), strsim::osa_distance(name, known)));
    match nearest {
        Some(known) if known.starts_with(name) || strsim::osa_distance(name, known) <= 2 => {
            error.help(format!("did you mean `:{known}`?"))
        }
        _ => error.help("`:help` lists the commands; to begin a line with a store, put a blank after the `:`"),
    }
}

/// No shell has seen the name, but people write it as for one: perhaps in quotes, or below `~/`.
fn path(argument: &str) -> PathBuf {
    let unquoted = ['"', '\''].into_iter().find_map(|quote| argument.strip_prefix(quote)?.strip_suffix(quote));
    let name = unquoted.unwrap_or(argument);
    match (name.strip_prefix("~/"), std::env::home_dir()) {
        (Some(below), Some(home)) => home.join(below),
        // Standard input is the REPL's own.
        _ if name == "-" => "./-".into(),
        _ => name.into(),
    }
}
