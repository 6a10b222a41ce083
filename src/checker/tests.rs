//! The checker itself must be able to fail: each kind of false fact, in code whose output is right.

use super::execution::{Run, execute};
use super::facts::Claims;
use crate::ir::ssa::Program;
use crate::opt::file_tests::parse;

const MAIN: &str = "entry main.0 -> () frames 0..0 fence 26\n b0(frame: address):\n v1: integer = read_number\n";

fn problem(program: &Program, claims: &Claims, input: &str) -> String {
    let run = Run { input, host_calls: None, most_steps: 1000, forced: None };
    execute(program, claims, run).err().unwrap_or_default()
}

#[test]
fn each_kind_of_false_fact_is_found() {
    let callee = "\nmacro F.1 -> () frames 26..26\n b0(frame: address):\n";
    for (code, good, bad, expected) in [
        ("assume v1 in 0..5\n end", "5", "6", "assumed to lie in"),
        ("store memory[v1 in 0..9], 1\n end", "9", "10", "outside 0..9"),
        ("store memory[v1], 1\n end", "0", "-1", "nothing has checked that cell"),
        ("v2: integer = divide 7, v1\n end", "1", "0", "nothing has checked a divisor"),
        ("v2: integer = unsigned 3 divide v1, 2\n write_number v2\n end", "7", "8", "whose claim is false"),
        ("if v1 > 0 then b1 else b2\n b1:\n end\n b2:\n unreachable", "1", "0", "marked as unreachable"),
        ("if v1 > 0 then b1 else b2\n b1:\n end\n b2:\n jump b2", "1", "0", "does not end"),
        (
            &format!("v2: address = add frame, v1\n call F.1() at v2 + 26\n end{callee} return"),
            "0",
            "26",
            "a frame lies at 52",
        ),
        (
            &format!("v2: address = add frame, v1\n v3: integer = load letter[v2 + 1]\n end{callee} return"),
            "26",
            "27",
            "not the letter that it is taken for",
        ),
    ] {
        let program = parse(&format!("{MAIN} {code}"), "83").unwrap();
        let claims = Claims::new(&program, false);
        assert_eq!(problem(&program, &claims, good), "", "{code}");
        let found = problem(&program, &claims, bad);
        assert!(found.contains(expected), "{code}: {found}");
    }
}

/// `hoist` may move a load to where its index is poison. That is sound under a guard, while the result is unused.
#[test]
fn a_load_at_a_poisoned_index_needs_a_guard_and_gives_poison() {
    let (guard, load) = ("guard v2 in 0..1", "v3: integer = load fenced[v2 + 30 in 30..31]");
    let problem_of = |code: &str, input: &str| {
        let text = format!("{MAIN} checkpoint 1(v1)\n v2: integer = unsigned 8 remainder v1, 2\n {code}\n end");
        let program = parse(&text, "83").unwrap();
        problem(&program, &Claims::new(&program, false), input)
    };
    assert_eq!(problem_of(&format!("{guard}\n {load}"), "-2"), "");
    assert!(problem_of(&format!("{guard}\n {load}\n write_number v3"), "-2").contains("whose claim is false"));
    let unguarded = problem_of(load, "-1");
    assert!(unguarded.contains("nothing has checked that cell"), "{unguarded}");
}

/// The analyses are right, so these hold one program to what they say of another.
#[test]
fn false_ranges_and_summaries_are_found() {
    let with_callee = |code: &str| {
        format!("call F.1() at frame + 26\n end\nmacro F.1 -> () frames 26..26\n b0(frame: address):\n {code}\n return")
    };
    let printed = |operation: &str| format!("v2: integer = {operation} v1, 5\n write_number v2\n end");
    for (analysed, run, expected) in [
        (printed("remainder"), printed("add"), "range analysis says -4..4"),
        (with_callee("store letter[frame], 1"), with_callee("store letter[@0], 1"), "a call writes cell 0"),
        (with_callee("store letter[frame], 1"), with_callee("write_number 1"), "does input or output"),
    ] {
        let [analysed, run] = [analysed, run].map(|code| parse(&format!("{MAIN} {code}"), "83").unwrap());
        let found = problem(&run, &Claims::new(&analysed, expected.starts_with("range")), "9");
        assert!(found.contains(expected), "{found}");
    }
}
