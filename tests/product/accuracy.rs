//! The functions of Mouse-2002 where the obvious formula overflows, underflows or loses digits.

use crate::support::{Folder, MOUSEC};

/// Arguments, a function, the double nearest to its exact result, and by how many units in the last
/// place it may miss that. The results were worked out to 300 bits with Python's `mpmath`.
const HARD_CASES: &[(&str, &str, f64, u64)] = &[
    ("1.0000002 3400000000", "&pow", 2.0903451770929403e295, 1),
    ("-1.0000002 3400000001", "&pow", -2.0903455951619754e295, 1),
    ("0.9999999 7000000000", "&pow", 9.859335093759488e-305, 1),
    ("1.0000000000000002 3e18", "&pow", 1.98719262165461e289, 1),
    ("1e-320 -0.96", "&pow", 1.5849101311991997e307, 1),
    ("-2 -1073", "&pow", -1e-323, 0),
    ("2 1024", "&pow", f64::INFINITY, 0),
    ("-1 1e300", "&pow", 1.0, 0),
    ("3 -1e300", "&pow", 0.0, 0),
    ("1e300 3", "&root", 1e100, 1),
    ("1e-300 7", "&root", 1.3894954943731376e-43, 1),
    ("2 0.1", "&root", 1024.0, 0),
    ("0.5 1024", "&y2x", 8.98846567431158e307, 0),
    ("1e300 -2000", "&y2x", 8.709809816217217e-303, 0),
    ("5e-324 2000.5", "&y2x", 8.022153775968141e278, 1),
    ("0 5000", "&y2x", 0.0, 0),
    ("-1 1024", "&y2x", f64::NEG_INFINITY, 0),
    ("0 400", "&eex", 0.0, 0),
    ("1e-300 400", "&eex", 1e100, 1),
    ("1e300 -400", "&eex", 1e-100, 1),
    ("3 -1", "&eex", 0.3, 0),
    ("170", "&fact", 7.257415615307999e306, 0),
    ("171", "&fact", f64::INFINITY, 0),
    ("1029 514", "&cnr", 1.429820686498904e308, 0),
    ("1030 515", "&cnr", f64::INFINITY, 0),
    ("1e154 2", "&cnr", 5e307, 0),
    ("200 113", "&pnr", 3.7416920248413865e242, 0),
    ("1e308", "&d>r", 1.7453292519943295e306, 1),
    ("3e306", "&r>d", 1.7188733853924698e308, 1),
    ("9e307", "&c>f", 1.62e308, 1),
    ("-1e308", "&f>c", -5.555555555555556e307, 1),
    ("1e308", "&h>hms", 1e308, 0),
    ("-1e308", "&hms>h", -1e308, 0),
    ("1e-12", "&h>hms", 3.6e-13, 2),
    ("1e-12", "&hms>h", 2.7777777777777777e-12, 2),
    ("1.15", "&hms>h", 1.25, 0),
    ("1.0036", "&hms>h", 1.01, 0),
    ("99.9999999999986", "&h>hms", 100.0, 0),
    ("180", "&deg &sin", 0.0, 0),
    ("-270", "&deg &cos", 0.0, 0),
    ("90", "&deg &tan", f64::INFINITY, 0),
    ("1e22", "&deg &sin", -0.984807753012208, 2),
    ("179.9999999", "&deg &sin", 1.7453291483773152e-09, 2),
    ("-100.001", "&grad &tan", 63661.97723121817, 2),
    ("1e308", "&rev &cos", 1.0, 0),
    ("180 2", "&deg &p>r", 0.0, 0),
    ("1e-300 1e10", "&deg &atan2", 5.729577951308234e-309, 1),
];

/// Arguments come from the input, so that nothing is folded at compile time.
fn results(source: &str, input: &str) -> Vec<f64> {
    let printed = Folder::with("p.m02", format!("17 &gen {source}")).run(MOUSEC, &["run", "p.m02"], input.as_bytes());
    printed.quiet().lines().map(|line| line.parse().unwrap()).collect()
}

#[test]
fn hard_cases_keep_their_digits() {
    let (mut source, mut input) = (String::new(), String::new());
    for (arguments, function, ..) in HARD_CASES {
        source += &format!("{} {function} ! \"!\"\n", "? ".repeat(arguments.split(' ').count()));
        input += &format!("{arguments}\n");
    }
    let found = results(&source, &input);
    assert_eq!(found.len(), HARD_CASES.len());
    for (&(arguments, function, exact, allowed), found) in HARD_CASES.iter().zip(found) {
        let units = found.to_bits().abs_diff(exact.to_bits());
        assert!(units <= allowed, "{arguments} {function} gives {found:e}, not {exact:e}");
    }
}

/// Pascal's triangle is exact in 128 bits for this many rows.
#[test]
fn combinations_are_the_nearest_double() {
    let (mut row, mut exact) = (vec![1_u128], Vec::new());
    for _ in 0..128 {
        exact.extend_from_slice(&row);
        row = [vec![1], row.windows(2).map(|pair| pair[0] + pair[1]).collect(), vec![1]].concat();
    }
    let found = results("? m: ( n. m. < ^ 0 r: ( r. n. &le ^ n. r. &cnr ! \"!\" r. 1 + r: ) n. 1 + n: )", "128");
    assert_eq!(found.len(), exact.len());
    for (found, exact) in found.into_iter().zip(exact) {
        // A count that lies halfway between two doubles may go to either.
        assert_eq!((found as u128).abs_diff(exact), (exact as f64 as u128).abs_diff(exact), "{exact}");
    }
}
