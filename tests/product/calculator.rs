//! `eval` and `rpn`.

use crate::support::{Folder, Outcome};

const LONG: &str = "15 7 1 1 + - / 3 * 2 1 1 + + -";

pub fn mousec(options: &str, text: &str) -> Outcome {
    Folder::new().mousec(&options.split(' ').chain([text]).collect::<Vec<_>>())
}

#[track_caller]
pub fn assert_prints(options: &str, pairs: &[(&str, &str)]) {
    for (text, expected) in pairs {
        assert_eq!(mousec(options, text).quiet(), format!("{expected}\n"), "{text}");
    }
}

#[test]
fn eval_prints_the_stack() {
    assert_prints(
        "eval",
        &[("3 4 5 × −", "-17"), ("1 2 + 4 × 5 + 3 −", "14"), ("1 2 3", "1 2 3"), ("\"a\" 1", "a\n1"), ("7 !", "7")],
    );
    assert_prints("eval", &[("1 #A; 9 $A 2 1 [ $ ] @", "1 2")]);
    assert_prints("eval --dialect 2002", &[("7 2 /", "3.5"), ("2 &fix &pi", "3.14")]);
    assert_prints("eval --infix", &[("-2 * (3 + 4)", "-14"), ("1 + 2 <= 3", "1")]);
    assert_eq!(mousec("eval", "").quiet(), "");
    mousec("eval --infix", "(1 + 2) / 0").fails(1, "<eval>:1:9: error: division by zero");
}

#[test]
fn eval_knows_the_habits_of_calculator_users() {
    mousec("eval", "-3").fails(1, "write `0 3 -`");
    mousec("eval", "5 -3 +").fails(1, "write `0 3 -`");
    mousec("eval --dialect 2002", "-1.5 2 *").fails(1, "write `1.5_`");
    mousec("eval", "1.5 2 *").fails(0, "--dialect 2002");
    mousec("eval", "2 &sqrt").fails(1, "--dialect 2002");
}

#[test]
fn rpn_converts_infix() {
    let long = ("((15 ÷ (7 − (1 + 1))) × 3) − (2 + (1 + 1))", LONG);
    assert_prints(
        "rpn",
        &[
            long,
            ("1-2-3", "1 2 - 3 -"),
            ("-x*2", "0 x. - 2 *"),
            ("--3", "0 0 3 - -"),
            ("a%b<+c", "a. b. \\ c. <"),
            ("1!=2", "1 2 = 0 ="),
        ],
    );
    assert_prints(
        "rpn --dialect 2002",
        &[
            ("2^3^2", "2 3 2 &pow &pow"),
            ("-2^-2", "2 2 _ &pow _"),
            ("-3!^2", "3 &fact 2 &pow _"),
            ("sqrt(x)*atan2(1,.5e1)+pi", "x. &sqrt 1 5 &atan2 * &pi +"),
        ],
    );
}

#[test]
fn rpn_points_at_what_is_wrong() {
    for (text, place, words) in [
        ("(1 + 2", 1, "never closed"),
        ("1 + 2)", 6, "no open"),
        ("1 +", 3, "operand is missing after"),
        ("1 * / 2", 5, "operand is missing before"),
        ("()", 2, "operand is missing"),
        ("2 (3)", 3, "operator is missing"),
        ("", 1, "empty"),
        ("1.5", 1, "--dialect 2002"),
        ("2 ^ 3", 3, "--dialect 2002"),
        ("1 # 2", 3, "not part of"),
        ("total", 1, "one letter"),
        ("9223372036854775808", 1, "too large"),
    ] {
        mousec("rpn", text).fails(1, &format!("<rpn>:1:{place}\n")).fails(1, words);
    }
    for (text, words) in [
        ("sqtr(2)", "`sqrt`"),
        ("pow(2)", "2 arguments"),
        ("sin 2", "parentheses"),
        ("dup(1)", "cannot be part"),
        ("1,5", "point"),
    ] {
        mousec("rpn --dialect 2002", text).fails(1, words);
    }
}

#[test]
fn rpn_converts_back_with_the_parentheses_that_are_needed() {
    assert_prints(
        "rpn --to-infix",
        &[(LONG, "15 / (7 - (1 + 1)) * 3 - (2 + (1 + 1))"), ("a b. - c -", "a - b - c"), ("1 2 3 * \\", "1 % (2 * 3)")],
    );
    assert_prints(
        "rpn --to-infix --dialect 2002",
        &[
            ("2 3 &pow 2 &pow", "(2 ^ 3) ^ 2"),
            ("2_ 3_ &pow", "(-2) ^ -3"),
            ("1 2 + &fact _", "-(1 + 2)!"),
            ("&c &c>f 1 &atan2", "atan2(&c>f(&c), 1)"),
        ],
    );
    mousec("rpn --to-infix", "1 +").fails(1, "operand is missing");
}

#[test]
fn steps_follow_calls_conditions_and_output() {
    let table = mousec("eval --steps", "#A,0; 5 $A 1% [ | 7 ! ] @").quiet();
    for words in [
        "call macro A",
        "end the parameter",
        "pop 0; it is not above 0, so skip ahead",
        "pop 7; print \"7\"",
        "Output: 7\nResult: 5\nDeepest stack: 1\n",
    ] {
        assert!(table.contains(words), "{words} in\n{table}");
    }
    assert!(mousec("eval --steps", "1 0 /").fails(1, "division by zero").text().ends_with("push 0\n\n"));
    mousec("eval --steps", "( )").fails(1, "after 10000 steps");
}

#[test]
fn right_to_left_takes_one_expression() {
    assert_prints("eval --right-to-left", &[(LONG, "5"), ("7", "7"), ("1 2 3 * - 4 5 - -", "-4")]);
    for text in ["1 2", "1 +", "", "1 !", "1 [ 2 ]", "5 x: 1", "#A; $A 1 @", "?"] {
        mousec("eval --right-to-left", text).fails(1, "single arithmetic expression");
    }
    mousec("eval --right-to-left", "1 0 /").fails(1, "division by zero");
}

#[test]
fn levels_lose_and_repeat_values() {
    assert_prints(
        "eval --levels 4",
        &[
            ("1 2 + 4 × 5 + 3 −", "14"),
            ("+", "0"),
            ("5 -", "-5"),
            ("1 2 3 4 5 + + +", "14"),
            ("2 2 2 2 * * * * *", "64"),
        ],
    );
    let lost = mousec("eval --levels 4", "1 2 3 4 5 + + + +");
    assert_eq!(lost.fails(0, "`5` pushes 1 off").fails(0, "<eval>:1:9").text(), "16\n");
    assert!(mousec("eval --levels 3 --steps", "7").quiet().contains("0 0 7"));
}

#[test]
fn the_text_may_be_several_words_among_the_options() {
    let folder = Folder::new();
    for (line, printed) in [
        ("eval 3 4 +", "7"),
        ("eval 3 4 -", "-1"),
        ("eval -O0 '1 2 +'", "3"),
        ("eval 7 2 / --dialect 2002 -O 0", "3.5"),
        ("eval 7 --dialect=2002 2 / -gO0", "3.5"),
        ("eval --infix -3+4", "1"),
        ("eval --infix 5 - -3", "8"),
        ("eval --infix -- --3", "3"),
        ("rpn -x + -g", "0 x. - 0 g. - +"),
        ("rpn --pi --dialect 2002", "&pi _ _"),
        ("rpn - <<< '1 + 2'", "1 2 +"),
        ("eval - <<< '3 4 +'", "7"),
        ("eval --infix - --levels 4 <<< '3 + 4'", "7"),
    ] {
        assert_eq!(folder.shell(&format!("mousec {line}")).quiet().trim_end(), printed, "{line}");
    }
    folder.shell("mousec eval --stpes '1 2'").fails(2, "--steps");
    folder.shell("touch one two; mousec eval 3 4 *").fails(2, "put the text in quotes");
}

#[test]
fn a_file_in_the_wrong_place_points_to_run() {
    let folder = Folder::with("my bank.txt", "1 !");
    folder.write("7", "");
    folder.mousec(&["bank.mou"]).fails(2, "`mousec run bank.mou`");
    folder.mousec(&["my bank.txt"]).fails(2, "`mousec run 'my bank.txt'`");
    folder.mousec(&["eval", "bank.M02"]).fails(2, "`mousec run bank.M02`");
    folder.mousec(&["3 4 +"]).fails(2, "`mousec eval`");
    folder.mousec(&["biuld"]).fails(2, "'build'");
    assert_eq!(folder.mousec(&["eval", "7"]).quiet(), "7\n");
}

#[test]
fn limits_take_units_and_separators() {
    for (limit, last) in [("64K", 65_535), ("2m", 2_097_151), ("1_000_000", 999_999), ("1000", 999)] {
        mousec(&format!("eval --steps --max-memory {limit}"), "9999999 .").fails(1, &format!("from 0 to {last}\n"));
    }
    for (limit, words) in [("64Q", "such as"), ("K", "such as"), ("0K", "from 1 to 64G"), ("65G", "from 1 to 64G")] {
        mousec(&format!("eval --max-stack {limit}"), "1").fails(2, words);
    }
    mousec("eval --max-calls 99999999999999999999G", "1").fails(2, "from 1 to 64G");
}

#[test]
fn interpreted_cells_wrap_to_their_width() {
    for mode in ["--levels 4", "--right-to-left"] {
        assert_prints(
            &format!("eval --cell-bits 16 {mode}"),
            &[("32767 1 +", "-32768"), ("300 300 *", "24464"), ("32768 0 1 - /", "-32768"), ("70000", "4464")],
        );
        assert_prints(&format!("eval --cell-bits 32 {mode}"), &[("65536 32768 *", "-2147483648")]);
    }
    let table = Folder::new().shell("echo 40000 | mousec eval --cell-bits 16 --steps '? .'");
    assert!(table.fails(1, "address -25536 is out of range").text().contains("push -25536"));
}

#[test]
fn steps_name_typeset_symbols_and_functions() {
    let table =
        mousec("eval --steps --dialect 2002", "( 0 ↑ ) 6 ÷ 2 &pow 9 &SQRT &le").fails(1, "needs 2 values").text();
    assert!(table.contains("pop 0; it is not above 0, so leave the loop"), "{table}");
    let table = mousec("eval --steps --dialect 2002", "3 2 &pow &SQRT 4 &le").quiet();
    for words in ["3 ^ 2 = 9", "sqrt(9) = 3", "3 <= 4 is true"] {
        assert!(table.contains(words), "{words} in\n{table}");
    }
}
