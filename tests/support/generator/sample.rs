//! One generated program, with its limits and its input.

use std::collections::BTreeMap;
use std::fmt;

use mousec::checker::Case;
use mousec::{CellBits, Dialect, Limits};

use super::grammar::Writer;
use super::random::Random;
use super::variation::Variation;

/// A program that takes more steps counts as endless.
pub const STEPS: u64 = 60_000;
const TINY_STEPS: u64 = 5_000;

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
    /// Whether it is written from `rules/tiny.txt`.
    pub is_tiny: bool,
}

impl Kind {
    pub fn executable(dialect: &'static str) -> Self {
        Self { dialect, cell_bits: 64, is_library: false, is_tiny: false }
    }

    pub fn library(dialect: &'static str) -> Self {
        Self { is_library: true, ..Self::executable(dialect) }
    }

    pub fn with_cell_bits(self, cell_bits: u32) -> Self {
        Self { cell_bits, ..self }
    }

    /// There are no tiny programs in Mouse-79.
    pub fn tiny(self) -> Self {
        Self { is_tiny: self.dialect != "79", ..self }
    }

    /// Any kind, with the plain ones of Mouse-83 and Mouse-2002 the most often.
    pub fn any(random: &mut Random) -> Self {
        let dialect = random.pick(&["83", "83", "83", "2002", "2002", "2002", "cpm", "cpm"]);
        let cell_bits = if dialect == "2002" { 64 } else { random.pick(&[64, 64, 64, 64, 32, 16]) };
        Self { dialect, cell_bits, is_library: random.one_in(16), is_tiny: false }
    }

    pub fn dialect(self) -> Dialect {
        match self.dialect {
            "79" => Dialect::Mouse79,
            "cpm" => Dialect::Cpm,
            "2002" => Dialect::Mouse2002,
            _ => Dialect::Mouse83,
        }
    }

    pub fn width(self) -> CellBits {
        match self.cell_bits {
            16 => CellBits::Sixteen,
            32 => CellBits::ThirtyTwo,
            _ => CellBits::SixtyFour,
        }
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
        let limits = limits(kind, random);
        let largest = u64::MAX >> (65 - kind.cell_bits);
        let end = limits.memory.min(largest + 1);
        let chains = kind.dialect == "cpm" && !kind.is_library && random.one_in(if kind.is_tiny { 8 } else { 2 });
        // Without some kinds of trouble, more of the optimiser gets to work.
        let flags = [
            ("decimal", kind.dialect == "2002"),
            ("globals", matches!(kind.dialect, "2002" | "cpm")),
            ("library", kind.is_library),
            ("chains", chains),
            ("tiny", kind.is_tiny),
            ("sixteen", kind.cell_bits == 16),
            ("roomy", end == Limits::default().memory),
            ("pointers", random.one_in(2)),
            ("effects", random.one_in(2)),
            ("fetches", !random.one_in(3)),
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

        let size = if kind.is_tiny { "tiny-" } else { "" };
        let prefix = if kind.dialect == "79" { "old-" } else { size };
        if kind.is_tiny {
            for name in ["at", "base", "bound", "place", "other"] {
                let text = writer.rule(&format!("tiny-{name}"));
                writer.set(name, text);
            }
        }
        let host_calls = if kind.is_library { writer.rule(&format!("{size}host-calls")) } else { String::new() };
        // The host calls Y to see the memory that an error has left.
        let called = if kind.is_library { format!("{host_calls} #Y;") } else { String::new() };
        let mut files = vec![(MAIN_FILE, file(&mut writer, prefix, &called))];
        if chains {
            for name in CHAINED_FILES {
                files.push((name, file(&mut writer, prefix, "")));
            }
        }
        let input = writer.rule(&format!("{size}input"));
        Self { kind, files, host_calls, limits, input, alternatives: writer.used }
    }

    /// Tiny programs find the most in a second, and the others reach what takes a longer pattern.
    pub fn for_checker(random: &mut Random) -> Self {
        let kind = match random.within(1..=200) {
            1 => Kind::executable("79"),
            2..=8 => Kind::any(random),
            _ => Kind::any(random).tiny(),
        };
        Self::new(kind, random)
    }

    /// The same program for the checker. Each line of the input is an input of its own there.
    pub fn case(&self, variation: &Variation) -> Case {
        let call = |text: &str| {
            let parameters = text.trim_end_matches(';').split(',').skip(1).filter_map(|number| number.parse().ok());
            Some((text.chars().nth(1)?, parameters.collect()))
        };
        let host_calls = self.host_calls.split_whitespace().filter_map(call).collect();
        Case {
            files: self.files.iter().map(|(name, text)| (name.to_string(), text.clone())).collect(),
            dialect: self.kind.dialect(),
            cell_bits: self.kind.width(),
            limits: self.limits,
            host_calls: self.kind.is_library.then_some(host_calls),
            inputs: self.input.trim_end().split('\n').map(String::from).collect(),
            most_steps: if self.kind.is_tiny { TINY_STEPS } else { STEPS },
            disabled: variation.disabled.clone(),
            repeated: variation.repeated.clone(),
            piece_size: variation.piece_size,
            for_aarch64: variation.for_aarch64,
        }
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
fn limits(kind: Kind, random: &mut Random) -> Limits {
    let usual = Limits::default();
    match random.within(1..=20) {
        // Every frame fits in the memory, as with the usual limits.
        1..=4 => Limits { memory: random.within(1100..=1200), calls: random.within(8..=35), ..usual },
        5 => Limits { memory: random.within(40..=1100), ..usual },
        6 => Limits { stack: random.within(28..=36), calls: random.within(3..=8), ..usual },
        7 if kind.is_tiny => Limits { stack: random.within(2..=8), ..usual },
        8 | 9 if kind.is_tiny => Limits { calls: random.within(1..=6), ..usual },
        // The memory ends within one of the first few frames.
        10 if kind.is_tiny => Limits { memory: random.within(26..=80), ..usual },
        _ => usual,
    }
}
