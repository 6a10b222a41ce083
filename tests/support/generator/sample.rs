//! One generated program, with its limits and its input, and what the interpreter makes of it.

use std::collections::BTreeMap;
use std::fmt;

use mousec::{CellBits, Ending, Limits, Program};

use super::grammar::Writer;
use super::random::Random;
use crate::support::{Folder, Outcome, cases};

/// A program that takes more steps counts as endless.
const STEPS: u64 = 60_000;
/// What the host of a library prints between its calls of macros and that of the main program.
const HOST_IS_DONE: &str = "(main)";

pub const MAIN_FILE: &str = "case.mse";
const CHAINED_FILES: [&str; 2] = ["second.mse", "third.mse"];

/// What sort of program to make.
#[derive(Clone, Copy)]
pub struct Kind {
    /// As for `--dialect`.
    pub dialect: &'static str,
    /// As for `--cell-bits`.
    pub cell_bits: u32,
    pub is_library: bool,
}

impl Kind {
    pub fn executable(dialect: &'static str) -> Self {
        Self { dialect, cell_bits: 64, is_library: false }
    }

    pub fn library(dialect: &'static str) -> Self {
        Self { is_library: true, ..Self::executable(dialect) }
    }

    pub fn with_cell_bits(self, cell_bits: u32) -> Self {
        Self { cell_bits, ..self }
    }
}

#[derive(Clone)]
pub struct Sample {
    pub kind: Kind,
    /// Names and texts. The main program comes first.
    pub files: Vec<(&'static str, String)>,
    /// The calls that the host of a library makes before it runs the main program, in Mouse.
    pub host_calls: String,
    pub limits: Limits,
    pub input: String,
    /// The positions in the grammar of the alternatives that it was made from.
    pub alternatives: Vec<usize>,
}

impl Sample {
    pub fn new(kind: Kind, random: &mut Random) -> Self {
        let limits = limits(random);
        let largest = u64::MAX >> (65 - kind.cell_bits);
        let end = limits.memory.min(largest + 1);
        let chains = kind.dialect == "cpm" && !kind.is_library && random.one_in(2);
        // Without some kinds of trouble, more of the optimiser gets to work.
        let flags = [
            ("decimal", kind.dialect == "2002"),
            ("globals", matches!(kind.dialect, "2002" | "cpm")),
            ("library", kind.is_library),
            ("chains", chains),
            ("sixteen", kind.cell_bits == 16),
            ("roomy", end == Limits::default().memory),
            ("pointers", random.one_in(2)),
            ("effects", random.one_in(2)),
            ("uneven", random.one_in(4)),
        ];
        let mut writer = Writer::new(random);
        writer.set("end", end);
        writer.set("largest", largest);
        for (flag, is_set) in flags {
            if is_set {
                writer.set(flag, "");
            }
        }

        let prefix = if kind.dialect == "79" { "old-" } else { "" };
        let host_calls = if kind.is_library { writer.rule("host-calls") } else { String::new() };
        // The host calls Y to see the memory that an error has left.
        let called = if kind.is_library { format!("{host_calls} #Y;") } else { String::new() };
        let mut files = vec![(MAIN_FILE, file(&mut writer, prefix, &called))];
        if chains {
            for name in CHAINED_FILES {
                files.push((name, file(&mut writer, prefix, "")));
            }
        }
        let input = writer.rule("input");
        Self { kind, files, host_calls, limits, input, alternatives: writer.used }
    }

    pub fn write_to(&self, folder: &Folder) {
        for (name, text) in &self.files {
            folder.write(name, text);
        }
    }

    /// What the program must do, or `None` if the interpreter cannot tell. The files must be in the
    /// folder.
    ///
    /// The main file's first line is empty. The calls of a library's host are put there, which
    /// leaves every symbol in its place.
    pub fn interpret(&self, folder: &Folder) -> Result<Option<Outcome>, mousec::Error> {
        let mut source = self.files[0].1.clone();
        if self.kind.is_library {
            source = format!("{} \"{HOST_IS_DONE}\"{source}", self.host_calls);
        }
        let dialect = cases::dialect(self.kind.dialect);
        let cell_bits = match self.kind.cell_bits {
            16 => CellBits::Sixteen,
            32 => CellBits::ThirtyTwo,
            _ => CellBits::SixtyFour,
        };
        let program =
            Program::parse_with_cell_bits(folder.path(MAIN_FILE), source.as_bytes(), dialect, self.limits, cell_bits)?;
        let run = program.interpret(self.input.as_bytes(), STEPS);
        if run.ending == Ending::OutOfSteps {
            return Ok(None);
        }
        let outcome = Outcome::from(run).relative_to(&folder.path(""));
        // A real host has no place for its errors, and goes on after a macro's `$`.
        let failed_in_host = outcome.stderr.contains(&format!("{MAIN_FILE}:1:"));
        let ended_in_host = self.kind.is_library && outcome.status == Some(0) && !outcome.text().contains(HOST_IS_DONE);
        Ok(if failed_in_host || ended_in_host { None } else { Some(outcome) })
    }

    /// Lowers the limit on the stack or on calls to about what the program needs, so that it only
    /// just passes, or fails at its deepest point.
    pub fn tighten(&mut self, random: &mut Random, folder: &Folder) {
        let is_stack = random.one_in(2);
        let complaint = if is_stack { "stack overflow" } else { "nested too deep" };
        let mut set_limit_and_run = |limit| {
            *(if is_stack { &mut self.limits.stack } else { &mut self.limits.calls }) = limit;
            self.interpret(folder).ok().flatten()
        };
        let (mut too_low, mut enough) = (0, 128);
        while enough - too_low > 1 {
            let middle = (too_low + enough) / 2;
            match set_limit_and_run(middle) {
                Some(outcome) if outcome.stderr.contains(complaint) => too_low = middle,
                Some(_) => enough = middle,
                None => return,
            }
        }
        set_limit_and_run(enough.saturating_sub(random.pick(&[0, 0, 1, 1, 2, 5])).max(1));
    }
}

impl fmt::Display for Sample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (name, text) in &self.files {
            writeln!(f, "--- {name}\n{text}")?;
        }
        if self.kind.is_library {
            writeln!(f, "--- the host's calls\n{}", self.host_calls)?;
        }
        writeln!(f, "--- input\n{}", self.input)
    }
}

/// A main program, with each macro that it, they, or the text `called` can call.
fn file(writer: &mut Writer<'_>, prefix: &str, called: &str) -> String {
    let mut text = format!("\n{} $", writer.rule(&format!("{prefix}program")));
    let mut macros = BTreeMap::new();
    let mut wanted = callees(&format!("{called} {text}"));
    while let Some(letter) = wanted.pop() {
        macros.entry(letter).or_insert_with(|| {
            let body = writer.rule_with("macro", &format!("{prefix}macro-{letter}"));
            wanted.extend(callees(&body));
            body
        });
    }
    for (letter, body) in macros {
        text += &format!("\n${letter} {body}");
    }
    // A rule that only sets variables leaves a blank.
    text.split(' ').filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

fn callees(text: &str) -> Vec<char> {
    text.split('#').skip(1).filter_map(|rest| rest.chars().next()).collect()
}

/// Small limits let programs reach them, and check that each strikes at the same symbol.
fn limits(random: &mut Random) -> Limits {
    let usual = Limits::default();
    match random.within(1..=20) {
        // Every frame fits in the memory, as with the usual limits.
        1..=4 => Limits { memory: random.within(1100..=1200), calls: random.within(8..=35), ..usual },
        5 => Limits { memory: random.within(40..=1100), ..usual },
        6 => Limits { stack: random.within(28..=36), calls: random.within(3..=8), ..usual },
        _ => usual,
    }
}
