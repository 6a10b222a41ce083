//! Programs that each have much of one thing, to find a pass whose time grows faster than its input.

use std::fmt::Write;

/// A name, the extension that gives the dialect, and the program with so many of its thing.
pub type Shape = (&'static str, &'static str, fn(usize) -> String);

pub const SHAPES: [Shape; 14] = [
    ("rows of an array in one loop", "mou", rows),
    ("one long block", "mou", long_block),
    ("branches", "mou", branches),
    ("nested branches", "mou", nested_branches),
    ("nested loops", "mou", nested_loops),
    ("loops in a row", "mou", loops_in_a_row),
    ("distinct cells", "mou", distinct_cells),
    ("values on the stack across effects", "mou", held_values),
    ("calls with live values", "mou", calls),
    ("a chain of `=` tests", "mou", equality_tests),
    ("rows of an array in one loop (2002)", "m02", array_rows),
    ("one long block (2002)", "m02", long_block),
    ("branches (2002)", "m02", branches),
    ("nested loops (2002)", "m02", nested_loops),
];

/// Far enough apart that no two rows overlap, and clear of the letters.
const ROW_CELLS: usize = 1000;

fn repeat(count: usize, part: impl Fn(usize) -> String) -> String {
    (1..=count).fold(String::new(), |mut text, index| {
        writeln!(text, "{}", part(index)).unwrap();
        text
    })
}

/// Only hot code gets every pass.
fn in_loop(body: &str) -> String {
    format!("? n: ? a: ? b: 0 i: ( i. n. < ^\n{body} i. 1 + i: ) a. ! b. ! $\n")
}

fn rows(count: usize) -> String {
    in_loop(&repeat(count, |row| format!("i. {0} + . a. + i. {0} + :", row * ROW_CELLS)))
}

fn array_rows(count: usize) -> String {
    in_loop(&repeat(count, |row| format!("i. {0} + &rcl a. + i. {0} + &sto", row * ROW_CELLS)))
}

fn long_block(count: usize) -> String {
    in_loop(&repeat(count, |index| format!("a. b. + {index} * a: b. a. - b:")))
}

fn branches(count: usize) -> String {
    in_loop(&repeat(count, |index| format!("a. b. < [ a. {index} + a: | b. i. + b: ]")))
}

fn nested_branches(count: usize) -> String {
    in_loop(&(repeat(count, |index| format!("a. {index} > [ a. b. + a:")) + &"] ".repeat(count)))
}

/// There are too few letters, so each loop counts in a cell of its own.
fn nested_loops(count: usize) -> String {
    let heads = repeat(count, |depth| format!("n. {0} : ( {0} . ^ {0} . 1 - {0} :", ROW_CELLS + depth));
    in_loop(&format!("{heads} a. b. + a: {}", ") ".repeat(count)))
}

fn loops_in_a_row(count: usize) -> String {
    in_loop(&repeat(count, |row| format!("0 j: ( j. n. < ^ a. j. {} + : j. 1 + j: )", row * ROW_CELLS)))
}

fn distinct_cells(count: usize) -> String {
    in_loop(&repeat(count, |cell| format!("{0} . i. + {0} :", ROW_CELLS + cell)))
}

fn held_values(count: usize) -> String {
    in_loop(&(repeat(count, |index| format!("? {index} *")) + &"! ".repeat(count)))
}

/// The macro calls itself, so that it is not inlined away.
fn calls(count: usize) -> String {
    let body = repeat(count, |_| "#F,a.;".into()) + &"+ ".repeat(count - 1) + "a:";
    in_loop(&body) + "$F 1% x: x. 2 < [ ? @ ] #F,x. 1 -; #F,x. 2 -; - @\n"
}

fn equality_tests(count: usize) -> String {
    in_loop(&format!("? c: {}", repeat(count, |case| format!("c. {case} = [ a. {case} * b. + a: ]"))))
}
