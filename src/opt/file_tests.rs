//! The tests in `tests/passes`: a file for each pass, with cases of IR in and IR out.
//!
//! ```text
//! === fires: what the case shows            === holds back: what it shows
//! --- before 2002                           --- before 83
//! …SSA code…                                …SSA code…
//! --- after                                 --- unchanged
//! …SSA code…
//! ```
//!
//! The passes on stack code, and `slots`, begin with `--- source 83` and Mouse instead.
//! Each case is also run, before the pass and after it, and must do the same. A function that has
//! checkpoints may leave out its general copy, and then gets the same code without the guards.
//! `SNAPSHOTS=overwrite cargo test --lib` rewrites what stands after `--- after`.

use std::fs;
use std::path::{Path, PathBuf};

use super::options::Options;
use super::pipeline::Pipeline;
use super::table::{Pass, Scope};
use super::{Costs, pipeline, verify};
use crate::checker;
use crate::front::{self, Dialect};
use crate::ir::ssa::{Access, Area, Function, Op, Purpose};
use crate::ir::{ssa, stack};
use crate::source::{SourceFile, Sources};
use crate::target::Processor;

/// Small numbers, indices at the ends of the arrays in the cases, and numbers that are out of any range.
const INPUTS: [&str; 8] = [
    "0 0 0 0 0 0 0 0 0",
    "1 2 3 4 5 6 7 8 0",
    "3 1 4 1 5 9 2 6 0",
    "12 7 30 2 1 0 0 0 0",
    "40 1030 27 26 3 0 0",
    "1001 2000 9 5 0 0 0",
    "100 200 300",
    "-1 -2 -3 99999999999 0",
];

/// The name of a general copy that a case leaves out.
const IMPLIED: &str = "implied";

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn options() -> Options {
    Options { verify: true, ..Options::new(true, Costs::of(Processor::X86_64)) }
}

fn dialect_named(flag: &str) -> Dialect {
    Dialect::ALL.into_iter().find(|known| known.flag() == flag).expect("it names a dialect")
}

fn stack_code(source: &str, dialect: &str) -> stack::Program {
    let dialect = dialect_named(dialect);
    let mut sources = Sources::from_iter([SourceFile::decode("case", source.as_bytes(), None).unwrap()]);
    let options = front::Options { dialect, ..front::Options::default() };
    front::parse(&mut sources, options, &mut |_| Err("nothing can be chained".into())).program.expect("it compiles")
}

pub fn parse(text: &str, dialect: &str) -> Result<ssa::Program, String> {
    let mut program = ssa::parse(text, stack_code("1", dialect).context)?;
    for id in program.functions.keys() {
        let function = &program.functions[id];
        let has_checkpoints = function.instructions().any(|one| matches!(one.op, Op::Checkpoint(_)));
        if has_checkpoints && function.purpose == Purpose::Usual && function.general.is_none() {
            let general = implied_general_copy(function);
            program.functions[id].general = Some(program.functions.push(general));
        }
    }
    verify::program(&program).map(|()| program)
}

/// The same code without its guards and its fence.
fn implied_general_copy(function: &Function) -> Function {
    let mut general = Function { purpose: Purpose::General, fence: 0, ..function.clone() };
    general.heading.name = IMPLIED.into();
    for block in general.blocks.values_mut() {
        block.code.retain(|instruction| !matches!(instruction.op, Op::Guard(_)));
        for access in block.code.iter_mut().filter_map(|instruction| instruction.op.access_mut()) {
            *access = Access::new(if access.area == Area::Fenced { Area::Memory } else { access.area }, access.offset);
        }
    }
    general
}

fn without_implied_copies(program: &ssa::Program) -> String {
    let listing = format!("{program:#}");
    let is_implied = |function: &&str| function.split(' ').nth(1).is_some_and(|name| name.starts_with(IMPLIED));
    Vec::from_iter(listing.trim_end().split("\n\n").filter(|function| !is_implied(function))).join("\n\n") + "\n"
}

fn without_places(listing: &str) -> String {
    let lines =
        listing.trim_end().lines().map(|line| line.rsplit_once(" ; ").map_or(line, |(code, _)| code).trim_end());
    lines.flat_map(|line| [line, "\n"]).collect()
}

/// The code before and after a pass on stack code.
fn run_on_source(pass: Pass, dialect: &str, source: &str) -> Result<(String, String), String> {
    let case = checker::Case::new(source, dialect_named(dialect), &INPUTS);
    if checker::check(&case).map_err(|failure| failure.to_string())?.inputs == 0 {
        return Err("it ends on no input".into());
    }
    let mut listings = Vec::new();
    pipeline::run(stack_code(source, dialect), &options(), &mut |ran, code, _| listings.push((ran, code.to_string())));
    let place = listings.iter().position(|(ran, _)| *ran == pass).expect("the pass runs");
    Ok((without_places(&listings[place - 1].1), without_places(&listings[place].1)))
}

/// The code before and after a pass on SSA code. A second run of the pass must be right too.
fn run_on_ssa(pass: Pass, dialect: &str, text: &str) -> Result<(String, String), String> {
    let original = parse(text, dialect)?;
    let options = Options { piece_size: 4, ..options() };
    let mut pipeline = Pipeline::new(parse(text, dialect)?, &options);
    let mut run_once = || -> Result<(bool, String), String> {
        let has_changed = pipeline.run_pass(pass, Scope::All);
        let program = &pipeline.program;
        checker::compare_before_and_after(&original, program, &INPUTS)
            .map_err(|problem| format!("{problem}\n{program:#}"))?;
        Ok((has_changed, without_implied_copies(program)))
    };
    let before = without_implied_copies(&original);
    let (has_changed, after) = run_once()?;
    if has_changed && before == after {
        return Err("it reports a change that it has not made".into());
    }
    run_once()?;
    Ok((before, after))
}

/// The text of a case, with what the pass really makes of it.
fn run_case(pass: Pass, case: &str) -> Result<String, String> {
    let [title, input, expected] = case.splitn(3, "\n--- ").collect::<Vec<_>>()[..] else { panic!("{case}") };
    let (heading, code) = input.split_once('\n').expect("code follows the heading");
    let (form, dialect) = heading.split_once(' ').expect("the heading names a dialect");
    let (before, after) =
        if form == "source" { run_on_source(pass, dialect, code)? } else { run_on_ssa(pass, dialect, code)? };
    match (expected.starts_with("unchanged"), before == after) {
        (true, true) => Ok(format!("=== {title}\n--- {input}\n--- unchanged\n")),
        (false, false) => Ok(format!("=== {title}\n--- {input}\n--- after\n{after}")),
        (true, false) => Err(format!("it has changed:\n{after}")),
        (false, true) => Err("nothing has changed".into()),
    }
}

#[test]
fn each_pass_fires_and_holds_back() {
    let mut failures = String::new();
    for &pass in Pass::ALL.iter().filter(|&&pass| pass != Pass::Parse) {
        let path = project(&format!("tests/passes/{}.txt", pass.name()));
        let text = fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
        assert!(text.contains("=== fires: ") && text.contains("=== holds back: "), "{}", path.display());

        let mut actual = Vec::new();
        for case in text.split("=== ").skip(1) {
            match run_case(pass, case) {
                Ok(text) => actual.push(text),
                Err(problem) => failures += &format!("{pass:?} {}: {problem}\n", case.lines().next().unwrap_or("")),
            }
        }
        if failures.is_empty() {
            snapbox::assert_data_eq!(actual.join("\n"), snapbox::Data::read_from(&path, None).raw());
        }
    }
    assert!(failures.is_empty(), "{failures}");
}

#[test]
fn what_is_printed_can_be_parsed() {
    let mut count = 0;
    for entry in ["examples", "examples/dialects", "benches/programs"]
        .iter()
        .flat_map(|folder| project(folder).read_dir().unwrap())
    {
        let path = entry.unwrap().path();
        let dialect = match path.extension().and_then(|extension| extension.to_str()) {
            Some("mou") => "83",
            Some("m02") => "2002",
            _ => continue,
        };
        pipeline::run(stack_code(&fs::read_to_string(&path).unwrap(), dialect), &options(), &mut |pass, code, _| {
            if matches!(pass, Pass::Slots | Pass::PredicateLoops | Pass::Sink) {
                let parsed =
                    parse(&code.to_string(), dialect).unwrap_or_else(|flaw| panic!("{}: {flaw}", path.display()));
                assert_eq!(format!("{parsed:#}"), format!("{code:#}"));
                count += 1;
            }
        });
    }
    assert!(count > 100);
}

#[test]
fn the_verifier_finds_each_kind_of_flaw() {
    for (code, flaw) in [
        ("v1: integer = add v2, 1\n v2: integer = read_number\n end", "dominates its use"),
        (
            "if 1 < 2 then b1 else b2\n b1:\n v1: integer = read_number\n jump b2\n b2:\n write_number v1\n end",
            "dominates its use",
        ),
        ("v1: integer = read_number\n v1: integer = read_number\n end", "defined twice"),
        ("v1: integer = add 1, 2.0\n end", "cannot take [Integer, Double]"),
        ("v1: integer = add 1\n end", "cannot take [Integer]"),
        ("v1: integer = multiply frame, 2\n end", "cannot take [Address, Integer]"),
        ("store letter[3], 1\n end", "cannot take [Integer, Integer]"),
        ("jump b1(1)\n b1:\n end", "takes [], but gets [Integer]"),
        ("return 1", "the exit cannot take"),
        ("end\n b1:\n end", "cannot be reached"),
        ("checkpoint 1()\n write_number 1\n guard 1 in 0..1\n end", "no checkpoint"),
        ("checkpoint 2()\n end", "checkpoint 2 does not match"),
        ("checkpoint 1(7)\n end", "checkpoint 1 does not match"),
        ("store fenced[30 in 25..99], 1\n end", "begin below the fence"),
        ("call main.1() at frame + 26 guarded\n write_number 1\n end", "no guard on the flag"),
        (
            "if 1 < 2 then b1 else b2\n b1:\n save 1, 7\n jump b2\n b2:\n v1: integer = restore 1\n end",
            "before it is saved",
        ),
    ] {
        let heading = "entry main.0 -> () frames 0..0 fence 26 resumes main.1\n b0(frame: address):";
        let general = "entry main.1 -> () frames 0..0 general\n b0(frame: address):\n checkpoint 1()\n end";
        let text = format!("{heading}\n {code}\n{general}");
        let found = parse(&text, "83").err().unwrap_or_default();
        assert!(found.contains(flaw), "{code}: {found}");
    }
}
