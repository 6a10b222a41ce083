//! The words of the command line, before clap sees them, and the slips that it cannot explain.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::Path;

use clap::error::{ContextKind, ErrorKind};
use clap::{Arg, Command, CommandFactory};

use super::arguments::Arguments;

const EXTENSIONS: [&str; 6] = ["mou", "m83", "m79", "mse", "m02", "mouse"];

/// For `eval` and `rpn`, moves the text behind the options and a `--`.
///
/// Their text may be several words, and any may begin with `-`: `eval 5 -3 + --steps`. Clap can allow
/// such words, but then it takes every later option for one.
pub fn sorted(words: Vec<OsString>) -> Vec<OsString> {
    let position = words.iter().skip(1).position(|word| !word.as_encoded_bytes().starts_with(b"-"));
    let Some(name) = position.map(|position| position + 1).filter(|&at| words[at] == "eval" || words[at] == "rpn")
    else {
        return words;
    };
    let mut all = Arguments::command();
    all.build();
    let command = all.find_subcommand(&words[name]).expect("both commands exist");

    let mut options = words[..=name].to_vec();
    let mut text = Vec::new();
    let mut rest = words[name + 1..].iter().cloned();
    while let Some(word) = rest.next() {
        if word == "--" {
            text.extend(rest.by_ref());
        } else if let Some(values) = values_after(command, &word.to_string_lossy()) {
            options.push(word);
            options.extend(rest.by_ref().take(values));
        } else {
            text.push(word);
        }
    }
    // Alone, `--pi` is an expression. Beside one it is a misspelt option, and clap suggests the right one.
    if text.len() > 1 && !words.iter().any(|word| word == "--") {
        options.extend(text.extract_if(.., |word| looks_like_long_option(&word.to_string_lossy())));
    }
    [options, vec!["--".into()], text].concat()
}

/// If the word is one of the command's options, how many of the next words belong to it.
fn values_after(command: &Command, word: &str) -> Option<usize> {
    let takes_value = |option: &Arg| option.get_action().takes_values();
    if let Some(long) = word.strip_prefix("--") {
        let name = long.split('=').next();
        let option = command.get_arguments().find(|option| option.get_long() == name)?;
        return Some(usize::from(takes_value(option) && !long.contains('=')));
    }
    let mut letters = word.strip_prefix('-').filter(|letters| !letters.is_empty())?.chars();
    while let Some(letter) = letters.next() {
        if takes_value(command.get_arguments().find(|option| option.get_short() == Some(letter))?) {
            return Some(usize::from(letters.as_str().is_empty()));
        }
    }
    Some(0)
}

fn looks_like_long_option(word: &str) -> bool {
    word.strip_prefix("--").is_some_and(|name| name.starts_with(char::is_alphabetic))
}

/// Whether a word that should be a command or an expression names a source file instead.
pub fn is_file_name(word: &str) -> bool {
    let path = Path::new(word);
    let Some(extension) = path.extension().and_then(|extension| extension.to_str()) else { return false };
    if path.is_file() {
        return extension.len() > 1 && extension.starts_with(char::is_alphabetic);
    }
    !word.contains(char::is_whitespace) && EXTENSIONS.contains(&extension.to_lowercase().as_str())
}

pub fn advice_to_run(file: &str) -> String {
    format!("`{file}` names a file: run it with `mousec run {}`", quoted(file))
}

/// What to say where a file or a line of Mouse stands in the place of the command.
pub fn advice_for_missing_command(error: &clap::Error) -> Option<String> {
    if error.kind() != ErrorKind::InvalidSubcommand {
        return None;
    }
    let word = error.get(ContextKind::InvalidSubcommand)?.to_string();
    if is_file_name(&word) || Path::new(&word).is_file() {
        Some(format!("{}, or compile it with `mousec build {}`", advice_to_run(&word), quoted(&word)))
    } else if word.starts_with(|first: char| first.is_ascii_digit() || "\"(".contains(first)) {
        Some(format!("`{word}` is no command: to run a line of Mouse, begin with `mousec eval`"))
    } else {
        None
    }
}

/// What to say of the `data.txt` in `mousec run p.mou data.txt`.
pub fn advice_for_program_argument(error: &clap::Error, words: &[OsString]) -> Option<String> {
    let command = words.iter().skip(1).find(|word| !word.as_encoded_bytes().starts_with(b"-"))?;
    if error.kind() != ErrorKind::UnknownArgument || command != "run" {
        return None;
    }
    let word = error.get(ContextKind::InvalidArg)?.to_string();
    if word.starts_with('-') {
        return None;
    }
    let has_extension =
        Path::new(&word).extension().is_some_and(|end| end.to_string_lossy().starts_with(char::is_alphabetic));
    let way = if has_extension || Path::new(&word).is_file() {
        format!("mousec run FILE < {}", quoted(&word))
    } else {
        format!("echo {} | mousec run FILE", quoted(&word))
    };
    Some(format!(
        "`run` takes one source, and a Mouse program has no arguments: give it its data as input, with `{way}`"
    ))
}

/// Whether the shell has put the names in this folder in the place of an unquoted `*`.
pub fn holds_expanded_star(words: &[String]) -> bool {
    let Ok(entries) = std::fs::read_dir(".") else { return false };
    let given: HashSet<&str> = words.iter().map(String::as_str).collect();
    let names = entries.flatten().map(|entry| entry.file_name().to_string_lossy().into_owned());
    let mut visible = names.filter(|name| !name.starts_with('.')).peekable();
    visible.peek().is_some() && visible.all(|name| given.contains(name.as_str()))
}

/// As a shell needs it.
fn quoted(word: &str) -> String {
    if word.chars().all(|character| character.is_alphanumeric() || "./_-".contains(character)) {
        word.into()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
