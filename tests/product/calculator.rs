//! `eval`, `rpn` and `repl`.

use crate::support::dialogue::Dialogue;
use crate::support::{Folder, MOUSEC, Outcome};

const LONG: &str = "15 7 1 1 + - / 3 * 2 1 1 + + -";

fn mousec(options: &str, text: &str) -> Outcome {
    Folder::new().mousec(&options.split(' ').chain([text]).collect::<Vec<_>>())
}

#[track_caller]
fn assert_prints(options: &str, pairs: &[(&str, &str)]) {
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

fn repl(input: &str) -> Outcome {
    Folder::new().run(MOUSEC, &["repl"], input.as_bytes())
}

#[test]
fn the_repl_keeps_the_stack_the_memory_and_the_macros() {
    let input = "3 4\n+ 5 x:\n$D 1% #E; @\n$E 2 *\n@\n#D,x.;\n$E 3 * @\n#D,1; \"hi\"\n:clear\n? ?\n8 9\n1 [\n\"a\nb\" ]\n:quit\n1";
    assert_eq!(repl(input).ok(), "[3 4]\n[7]\n[7]\n[7]\n[7 10]\n[7 10]\nhi\n[7 10 3]\n[]\n[8 9]\na\nb\n[8 9]\n");
}

#[test]
fn the_repl_goes_on_after_errors() {
    let session = repl("1\n2 0 /\n)\n-3\n4 (");
    assert_eq!(
        session.fails(0, "division by zero").fails(0, "no open").fails(0, "0 3 -").fails(0, "never closed").text(),
        "[1]\n".repeat(5)
    );
}

#[test]
fn the_repl_works_on_a_terminal() {
    let folder = Folder::new();
    let mut terminal = Dialogue::on_terminal(&folder, &format!("{MOUSEC} repl"));
    terminal.expect("> ").say("3 +\x1B[D4 \r").expect("[7]");
    terminal.expect("> ").say("\x1B[A\r").expect("[7 7]");
    terminal
        .expect("> ")
        .say("'G !' 'O !' \"!\" ( )\r")
        .expect("GO\r\n")
        .say("\x03")
        .expect("interrupted")
        .expect("[7 7]");
    terminal.expect("> ").say("( 'N !' ? )\r").expect("\x1B[KN").say("\x03").expect("interrupted");
    terminal.expect("> ").say("\x04");
    assert!(terminal.child.wait().unwrap().success());
    assert!(String::from_utf8(folder.read(".mousec_history")).unwrap().contains("3 4 +"));
}
