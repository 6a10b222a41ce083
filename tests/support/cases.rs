//! The cases in `tests/cases/*.toml`. Each table is one program:
//!
//! | key                        | meaning                                                    |
//! | -------------------------- | ---------------------------------------------------------- |
//! | `source` or `source_hex`   | its text, or its bytes                                     |
//! | `dialect`                  | as for `--dialect`                                         |
//! | `memory`, `stack`, `calls` | its limits                                                 |
//! | `file`                     | its name, if not `case.mou`                                |
//! | `files`                    | a table of other files beside it                           |
//! | `stdin`, `stdout`          | its input, and its exact output                            |
//! | `compile_error`            | the build fails, writes nothing, and says this             |
//! | `warning`                  | the build warns, and says this; otherwise it may not       |
//! | `run_error`, `trace`       | the program fails, or traces, and says this                |

use std::fs;

use mousec::{Dialect, Limits, Program};
use toml::Table;

use super::{Folder, Outcome, Platform, files_in};

const KEYS: [&str; 14] = [
    "source",
    "source_hex",
    "dialect",
    "memory",
    "stack",
    "calls",
    "file",
    "files",
    "stdin",
    "stdout",
    "compile_error",
    "warning",
    "run_error",
    "trace",
];
/// An interpreted case that takes more steps is in an endless loop.
pub const STEPS: u64 = 500_000_000;

pub struct Case {
    pub name: String,
    keys: Table,
}

pub fn all() -> Vec<Case> {
    let mut cases = Vec::new();
    for file in files_in("tests/cases") {
        let group = file.file_stem().unwrap().to_string_lossy();
        for (name, keys) in fs::read_to_string(&file).unwrap().parse::<Table>().unwrap() {
            cases.push(Case::new(format!("{group}: {name}"), keys.try_into().unwrap()));
        }
    }
    cases
}

pub fn dialect(flag: &str) -> Dialect {
    match flag {
        "83" => Dialect::Mouse83,
        "79" => Dialect::Mouse79,
        "cpm" => Dialect::Cpm,
        "2002" => Dialect::Mouse2002,
        _ => panic!("there is no dialect {flag}"),
    }
}

pub fn limit_flags(Limits { memory, stack, calls }: Limits) -> [String; 3] {
    [format!("--max-memory={memory}"), format!("--max-stack={stack}"), format!("--max-calls={calls}")]
}

impl Case {
    /// Refuses a key that would be ignored, since its case would pass without the check that it asks for.
    pub fn new(name: String, keys: Table) -> Self {
        for key in keys.keys() {
            assert!(KEYS.contains(&key.as_str()), "{name}: there is no key `{key}`; the keys are {KEYS:?}");
            let is_about_a_run = ["stdin", "run_error", "trace"].contains(&key.as_str());
            assert!(!is_about_a_run || keys.contains_key("stdout"), "{name}: `{key}` needs `stdout`, or nothing runs");
        }
        Self { name, keys }
    }

    fn text(&self, key: &str) -> Option<&str> {
        self.keys.get(key).map(|value| value.as_str().unwrap())
    }

    pub fn dialect(&self) -> &str {
        self.text("dialect").unwrap_or("83")
    }

    fn file(&self) -> &str {
        self.text("file").unwrap_or("case.mou")
    }

    pub fn runs(&self) -> bool {
        self.text("stdout").is_some()
    }

    pub fn source(&self) -> Vec<u8> {
        let Some(hex) = self.text("source_hex") else { return self.text("source").unwrap().into() };
        (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap()).collect()
    }

    fn limits(&self) -> Limits {
        let get = |key, default| self.keys.get(key).map_or(default, |value| value.as_integer().unwrap() as u64);
        let Limits { memory, stack, calls } = Limits::default();
        Limits { memory: get("memory", memory), stack: get("stack", stack), calls: get("calls", calls) }
    }

    fn folder(&self) -> Folder {
        let folder = Folder::with(self.file(), self.source());
        for (name, text) in self.keys.get("files").into_iter().flat_map(|files| files.as_table().unwrap()) {
            folder.write(name, text.as_str().unwrap());
        }
        folder
    }

    /// Holds the interpreter to the case, and gives what it did if the case runs.
    pub fn interpret(&self) -> Option<Outcome> {
        let folder = self.folder();
        let parsed = Program::parse(folder.path(self.file()), &self.source(), dialect(self.dialect()), self.limits());
        let said = parsed.as_ref().map_or_else(ToString::to_string, |program| program.warnings().to_owned());
        self.check_build(parsed.is_ok(), &said);
        let run = parsed.ok().filter(|_| self.runs())?.interpret(self.text("stdin").unwrap_or("").as_bytes(), STEPS);
        let outcome = Outcome::from(run).relative_to(&folder.path(""));
        self.check_run(&outcome);
        Some(outcome)
    }

    /// Holds a compiled program to the case, and gives what it did if the case runs.
    pub fn compile(&self, platform: Platform, level: &str) -> Option<Outcome> {
        let (folder, [memory, stack, calls]) = (self.folder(), limit_flags(self.limits()));
        let built =
            platform.build(&folder, &[self.file(), level, "--dialect", self.dialect(), &memory, &stack, &calls]);
        let succeeded = folder.path("program.exe").exists();
        assert_eq!(built.status, Some((!succeeded).into()), "{built:?}");
        self.check_build(succeeded, &built.stderr);
        let outcome = self.runs().then(|| platform.run(&folder, self.text("stdin").unwrap_or("").as_bytes()))?;
        self.check_run(&outcome);
        Some(outcome)
    }

    fn check_build(&self, succeeded: bool, said: &str) {
        assert_eq!(succeeded, self.text("compile_error").is_none(), "{}: {said}", self.name);
        assert!(!succeeded || said.contains("warning") == self.text("warning").is_some(), "{}: {said}", self.name);
        assert!(
            said.contains(self.text("compile_error").or(self.text("warning")).unwrap_or("")),
            "{}: {said}",
            self.name
        );
    }

    fn check_run(&self, outcome: &Outcome) {
        let (error, trace) = (self.text("run_error"), self.text("trace"));
        let says_it = [error, trace].into_iter().flatten().all(|words| outcome.stderr.contains(words));
        let is_right = outcome.stdout == self.text("stdout").unwrap().as_bytes()
            && outcome.status == Some(error.is_some().into())
            && outcome.stderr.is_empty() == error.or(trace).is_none();
        assert!(is_right && says_it, "{}: {outcome:?}", self.name);
    }
}
