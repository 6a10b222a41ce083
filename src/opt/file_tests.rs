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
//! `SNAPSHOTS=overwrite cargo test --lib` rewrites what stands after `--- after`.

use std::fs;
use std::path::{Path, PathBuf};

use clap::ValueEnum;

use super::options::{Options, Pass};
use super::{Costs, pipeline, verify};
use crate::front::{self, Dialect};
use crate::ir::{ssa, stack};
use crate::source::{SourceFile, Sources};
use crate::target::Processor;

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn options() -> Options {
    Options::new(true, Costs::of(Processor::X86_64))
}

fn stack_code(source: &str, dialect: &str) -> stack::Program {
    let dialect = Dialect::ALL.into_iter().find(|known| known.flag() == dialect).expect("it names a dialect");
    let mut sources = Sources::from_iter([SourceFile::decode("case", source.as_bytes(), None).unwrap()]);
    let options = front::Options { dialect, ..front::Options::default() };
    front::parse(&mut sources, options, &mut |_| Err("nothing can be chained".into())).program.expect("it compiles")
}

fn parse(text: &str, dialect: &str) -> Result<ssa::Program, String> {
    let program = ssa::parse(text, stack_code("1", dialect).context)?;
    verify::program(&program).map(|()| program)
}

fn without_places(listing: &str) -> String {
    let lines =
        listing.trim_end().lines().map(|line| line.rsplit_once(" ; ").map_or(line, |(code, _)| code).trim_end());
    lines.flat_map(|line| [line, "\n"]).collect()
}

/// The code before and after a pass.
fn run(pass: Pass, form: &str, dialect: &str, input: &str) -> (String, String) {
    if form == "source" {
        let mut listings = Vec::new();
        pipeline::run(stack_code(input, dialect), &options(), &mut |ran, code| listings.push((ran, code.to_string())));
        let place = listings.iter().position(|(ran, _)| *ran == pass).expect("the pass runs");
        return (without_places(&listings[place - 1].1), without_places(&listings[place].1));
    }
    let mut program = parse(input, dialect).unwrap_or_else(|flaw| panic!("{pass:?}: {flaw}\n{input}"));
    let options = Options { piece_size: 4, ..options() };
    let before = format!("{program:#}");
    pipeline::run_pass(pass, &mut program, &options, &mut None);
    let after = format!("{program:#}");
    assert_eq!(verify::program(&program), Ok(()), "{after}");
    pipeline::run_pass(pass, &mut program, &options, &mut None);
    assert_eq!(verify::program(&program), Ok(()), "after a second run:\n{program:#}");
    (before, after)
}

#[test]
fn each_pass_fires_and_holds_back() {
    for &pass in Pass::value_variants().iter().filter(|&&pass| pass != Pass::Parse) {
        let name = pass.to_possible_value().expect("each pass has a name");
        let path = project(&format!("tests/passes/{}.txt", name.get_name()));
        let text = fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
        assert!(text.contains("=== fires: ") && text.contains("=== holds back: "), "{}", path.display());

        let mut actual = Vec::new();
        for case in text.split("=== ").skip(1) {
            let [title, input, expected] = case.splitn(3, "\n--- ").collect::<Vec<_>>()[..] else { panic!("{case}") };
            let (heading, code) = input.split_once('\n').expect("code follows the heading");
            let (form, dialect) = heading.split_once(' ').expect("the heading names a dialect");
            let (before, after) = run(pass, form, dialect, code);
            if expected.starts_with("unchanged") {
                assert!(before == after, "{pass:?} {title}\n{after}");
                actual.push(format!("=== {title}\n--- {input}\n--- unchanged\n"));
            } else {
                assert!(before != after, "{pass:?} {title}: nothing changed");
                actual.push(format!("=== {title}\n--- {input}\n--- after\n{after}"));
            }
        }
        snapbox::assert_data_eq!(actual.join("\n"), snapbox::Data::read_from(&path, None).raw());
    }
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
        pipeline::run(stack_code(&fs::read_to_string(&path).unwrap(), dialect), &options(), &mut |pass, code| {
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
    ] {
        let text = format!("entry main.0 -> () frames 0..0 resumes main.0\n b0(frame: address):\n {code}");
        let found = parse(&text, "83").err().unwrap_or_default();
        assert!(found.contains(flaw), "{code}: {found}");
    }
}
