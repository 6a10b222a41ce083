//! Sources that are very large, very deep, or not Mouse at all.

use crate::support::{Folder, Outcome};

/// Runs mousec with a gigabyte of memory and a minute of processor time. Neither is a measure of
/// speed: they turn a runaway into a failure.
fn capped(source: impl AsRef<[u8]>, arguments: &str) -> Outcome {
    Folder::with("p.mou", source).shell(&format!("ulimit -v 1000000 -t 60; mousec {arguments}"))
}

#[test]
fn nesting_past_the_limit_is_refused() {
    for opener in ["1[", "(", "#A,", "(1[#A,"] {
        let refusal = capped(opener.repeat(200_000) + "$A@", "build p.mou");
        assert!(refusal.fails(1, "nested more than 1000 deep").stderr.lines().count() < 20, "{refusal:?}");
    }
}

#[test]
fn nesting_up_to_the_limit_works() {
    for (opener, closer) in [("?[", "]"), ("(", " 0^)"), ("#A,", ";")] {
        let source = format!("{}\"in\"{} $A 1% @", opener.repeat(1000), closer.repeat(1000));
        let folder = Folder::with("p.mou", source);
        assert_eq!(folder.shell("mousec build p.mou && yes 1 | ./p").ok(), "in");
    }
}

#[test]
fn chains_of_nested_calls_take_little_memory() {
    let source = format!("{}x.{} !\n", "#A,".repeat(500), ";".repeat(500)).repeat(16) + "$A 1% 1 + @";
    Folder::with("p.mou", source).shell("ulimit -v 400000; mousec build p.mou --emit obj").quiet();
}

#[test]
fn a_huge_source_is_refused_unread() {
    capped("", "build /dev/zero").fails(1, "larger than 8 MiB");
    Folder::new().shell("truncate -s 1G p.mou; ulimit -v 500000; mousec check - < p.mou").fails(1, "larger than 8 MiB");
}

#[test]
fn a_binary_file_gets_one_line() {
    let refusal = Folder::new().shell("head -c 100000 /bin/bash > p.mou; mousec build p.mou");
    assert_eq!(refusal.fails(1, "is a binary file").stderr.lines().count(), 1);
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    let refusal = capped("`)]".repeat(300_000), "check p.mou");
    assert!(refusal.fails(1, "only the first 20 errors").stderr.len() < 30_000);
}

#[test]
fn long_programs_are_cut_into_pieces_and_still_work() {
    let line = "x. 3 \\ [ #A,x.; x: | x. 7 + x: ] s. x. + s:\n";
    let source = format!("? x: 3 r: ( r. ^ r. 1 - r:\n{}) s. ! $A 1% 5 * 1000 \\ @", line.repeat(300));
    let step = |x: &mut i64, _| {
        *x = if *x % 3 > 0 { *x * 5 % 1000 } else { *x + 7 };
        Some(*x)
    };
    let expected: i64 = (0..900).scan(1, step).sum();
    for level in ["-O0", "-O2"] {
        assert_eq!(capped(&source, &format!("run {level} p.mou <<< 1")).quiet(), expected.to_string());
    }
}

#[test]
fn a_cut_beside_an_unused_division_leaves_it_its_divisor() {
    for after in 596..=600 {
        let source = format!("{}? ? / {}7 !", "1 a: ".repeat(1300), "1 a: ".repeat(after));
        assert_eq!(capped(source, "run -O0 p.mou <<< '6 3'").quiet(), "7");
    }
}

#[test]
fn a_call_can_have_thousands_of_parameters() {
    let parameters: String = (1..=2000).map(|number| format!(",x. {number} +")).collect();
    assert_eq!(capped(format!("5 x: #A{parameters}; $A ? % ! @"), "run p.mou <<< 1234").quiet(), "1239");
}

#[test]
fn the_infix_parser_has_its_limit_too() {
    for opener in ["(", "-", "2^"] {
        let text = opener.repeat(200_000) + "1";
        let error = mousec::to_postfix(&text, mousec::Dialect::Mouse2002).unwrap_err().to_string();
        assert!(error.contains("nested more than 1000 deep") && error.len() < 1000, "{error}");
    }
}
