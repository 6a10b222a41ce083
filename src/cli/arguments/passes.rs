//! The names of passes on the command line. Those of earlier releases still work, but are not listed.

use std::ffi::OsStr;
use std::num::NonZero;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::{Arg, Command};

use crate::compile::Stage;
use crate::opt::Pass;

/// Passes that have another name now.
const RENAMED: [(&str, Pass); 4] = [
    ("fences", Pass::Speculate),
    ("induction", Pass::PredicateLoops),
    ("selects", Pass::IfConversion),
    ("saves", Pass::CallerSaves),
];

/// Passes that are gone. Leaving one out changes nothing, and the code after one is that after the
/// pass which it used to follow.
const REMOVED: &[(&str, Pass)] = &[
    ("peel", Pass::WholeNumbers),
    ("nest-loops", Pass::ExpandGuards),
    ("merge-stores", Pass::Vectorise),
    ("pure-calls", Pass::Sink),
    ("merge-checks", Pass::Recursion),
];

fn find(name: &str, old_names: &[(&str, Pass)]) -> Option<Pass> {
    let old = old_names.iter().find(|(old, _)| *old == name).map(|&(_, pass)| pass);
    Pass::named(name).or(old)
}

fn names() -> PossibleValuesParser {
    let listed = Pass::ALL.iter().map(|pass| PossibleValue::new(pass.name()));
    let hidden = RENAMED.iter().chain(REMOVED).map(|&(name, _)| PossibleValue::new(name).hide(true));
    PossibleValuesParser::new(listed.chain(hidden))
}

/// A pass to leave out or to repeat, unless it is gone.
#[derive(Clone, Copy)]
pub struct NamedPass(pub Option<Pass>);

pub fn pass_parser() -> impl TypedValueParser<Value = NamedPass> {
    names().map(|name| NamedPass(find(&name, &RENAMED)))
}

/// Reads `PASS`, or `PASS:N` for a later run of it.
#[derive(Clone)]
pub struct StageParser;

impl TypedValueParser for StageParser {
    type Value = Stage;

    fn parse_ref(&self, command: &Command, argument: Option<&Arg>, value: &OsStr) -> Result<Stage, clap::Error> {
        let text = value.to_string_lossy();
        let (name, run) = text.split_once(':').unwrap_or((&text, "1"));
        let name = names().parse_ref(command, argument, OsStr::new(name))?;
        let pass = find(&name, &RENAMED).or(find(&name, REMOVED)).expect("each possible value names a pass");
        let Ok(run) = run.parse::<NonZero<usize>>() else {
            let message =
                format!("in `--after {text}`, `{run}` must say which run of the pass is meant: 1, 2, and so on");
            return Err(command.clone().error(ErrorKind::ValueValidation, message));
        };
        Ok(Stage { pass, run: run.get() })
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let values: Vec<PossibleValue> = names().possible_values()?.collect();
        Some(Box::new(values.into_iter()))
    }
}
