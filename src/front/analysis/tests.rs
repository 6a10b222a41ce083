//! The depths that the analysis claims, held to the traces of real runs.

use proptest::prelude::*;

use super::{Analysis, Depth};
use crate::front::{Dialect, Symbol, Tokens};
use crate::source::FileId;
use crate::{Limits, Program};

/// Code with conditions, loops and calls, in which `leaves` are the plain pieces.
fn code(leaves: &'static [&'static str]) -> impl Strategy<Value = String> {
    let run = prop::collection::vec(prop::sample::select(leaves), 0..4).prop_map(|pieces| pieces.join(" "));
    run.prop_recursive(3, 12, 3, |inner| {
        (0..8, inner.clone(), inner).prop_map(|(shape, first, second)| match shape {
            0 => format!("? [ {first} ] {second}"),
            1 => format!("? [ {first} | {second} ]"),
            2 => format!("( {first} ? ^ {second} )"),
            3 => format!("( {first} ? [ ) {second} ]"),
            4 => format!("#A,{first},{second};"),
            5 => format!("#B,{first}; {second}"),
            _ => format!("{first} {second}"),
        })
    })
}

const IN_MAIN: &[&str] = &["1", "2", "3", "+", "!", "#B;"];
const IN_MACRO: &[&str] = &["1", "2", "+", "!", "1%", "2%", "? %"];

proptest! {
    #[test]
    fn no_run_contradicts_a_depth(
        main in code(IN_MAIN),
        first in code(IN_MACRO),
        early in code(IN_MACRO),
        last in code(IN_MACRO),
        input in "([012] ){30}",
    ) {
        let text = format!("{{ 1 1 {main} $A {first} @ $B ? [ {early} @ ] {last} @");
        let tokens = Tokens::scan(&text, FileId::MAIN, Dialect::Mouse83);
        let analysis = Analysis::new(&tokens);
        let program = Program::parse("test", text.as_bytes(), Dialect::Mouse83, Limits::default()).unwrap();
        // A line of the trace is `1:COLUMN SYMBOL [VALUES]`, and shows eight values at most.
        for line in program.interpret(input.as_bytes(), 2000).errors.lines().filter(|line| line.ends_with(']')) {
            let column: usize = line.split([':', ' ']).filter(|word| !word.is_empty()).nth(1).unwrap().parse().unwrap();
            let index = tokens.at(column - 1).unwrap();
            let depth = line.rsplit('[').next().unwrap().trim_end_matches(']').split_whitespace().count() as i32;
            if matches!(tokens[index].symbol, Symbol::Number(_)) && depth <= 8 {
                let holds = match analysis.depth_of_stack(index) {
                    Depth::Unreached => false,
                    Depth::Exactly(before) => before == depth - 1,
                    Depth::AtMost(before) => before >= depth - 1,
                    Depth::Unknown => true,
                };
                prop_assert!(holds, "{text}: {line}: {:?}", analysis.depth_of_stack(index));
            }
        }
    }
}
