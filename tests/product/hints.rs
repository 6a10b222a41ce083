//! What the calculator takes from paper and from other calculators, and its advice for the rest.

use crate::calculator::{assert_prints, mousec};

#[test]
fn a_letter_has_no_value_but_e_is_eulers_number() {
    mousec("eval --infix", "3*x+1").fails(1, "`x` has no value").fails(1, "<eval>:1:3");
    mousec("eval --infix", "e").fails(1, "--dialect 2002");
    mousec("eval --infix --dialect 2002", "E").fails(1, "`E` has no value");
    assert_prints("eval --infix --dialect 2002", &[("e^2", "7.38905609893065"), ("ln(e)", "1"), ("2e3", "2000")]);
    assert_prints("rpn --dialect 2002", &[("e * x", "e. x. *")]);
}

#[test]
fn everyday_functions_work_in_each_mode_and_convert_back() {
    let pairs = [
        ("min(3, -8)", "-8"),
        ("min(3, 8)", "3"),
        ("max(3, 8)", "8"),
        ("max(3, -8)", "3"),
        ("floor(-2.5)", "-3"),
        ("floor(2.5) + floor(-2)", "0"),
        ("ceil(2.5)", "3"),
        ("ceil(-2.5) + ceil(2)", "0"),
        ("cbrt(27) * cbrt(-8)", "-6"),
    ];
    for mode in ["-O2", "--right-to-left", "--levels=8"] {
        assert_prints(&format!("eval --infix --dialect 2002 {mode}"), &pairs);
    }
    for (infix, _) in pairs {
        let postfix = mousec("rpn --dialect 2002", infix).quiet();
        assert_prints("rpn --to-infix --dialect 2002", &[(&postfix, infix)]);
    }
}

#[test]
fn infix_may_be_typeset() {
    assert_prints("eval --infix --dialect 2002", &[("[10 – 3] * π / π", "7"), ("{2 — [1 + (1)]} ⋅ 3", "0")]);
    mousec("rpn", "[1 + 2)").fails(1, "write `]`");
    mousec("rpn", "[1 + 2").fails(1, "add a `]`");
    mousec("rpn", "π").fails(1, "--dialect 2002");
}

#[test]
fn infix_from_paper_gets_the_text_that_would_work() {
    for (text, advice) in [
        ("2x", "`2*x`"),
        ("3(4+5)", "`3*(4+5)`"),
        ("(1+2)(3+4)", "`(1+2)*(3+4)`"),
        ("2π", "`2*π`"),
        ("12,500", "`12500`"),
        ("1 + 1,234,567.5", "`1234567.5`"),
        ("sqrt(12,500)", "`12500`"),
        ("12,5", "`12.5`"),
        ("0,125", "`0.125`"),
        ("3 4 +", "postfix"),
    ] {
        for command in ["rpn", "eval --infix"] {
            mousec(&format!("{command} --dialect 2002"), text).fails(1, advice);
        }
    }
    mousec("eval --infix", "3 x 4").fails(1, "write `*`");
}

#[test]
fn only_a_function_that_can_be_called_is_suggested() {
    mousec("rpn --dialect 2002", "mxa(1, 2)").fails(1, "did you mean `max`?");
    for text in ["dupp(1)", "swp(1, 2)", "fopn(1, 2)", "beap(1)", "pie(1)"] {
        let errors = mousec("rpn --dialect 2002", text).stderr;
        assert!(errors.contains("`mousec functions`") && !errors.contains("did you mean"), "{errors}");
    }
}

#[test]
fn a_remainder_of_fractions_says_that_it_truncates() {
    for text in ["7.5 % 2", "(15 / 2) % 2", "7 % 2.5"] {
        assert_eq!(mousec("eval --infix --dialect 2002", text).fails(0, "so this is 7 % 2 [truncation]").text(), "1\n");
    }
    assert_prints("eval --infix --dialect 2002", &[("(3.5 * 2) % 2", "1")]);
    assert_prints("eval --infix --dialect 2002 --allow truncation", &[("7.5 % 2", "1")]);
}

#[test]
fn a_function_of_whole_numbers_says_that_it_rounds() {
    for (text, meaning) in
        [("2.5!", "3!"), ("cnr(5.5, 2)", "cnr(6, 2)"), ("pnr(5, 7/4)", "pnr(5, 2)"), ("shl(1, 1.2)", "shl(1, 1)")]
    {
        mousec("eval --infix --dialect 2002", text).fails(0, &format!("so this is {meaning} [truncation]"));
    }
    assert_prints("eval --infix --dialect 2002", &[("(1.5 * 2)!", "6"), ("round(2.5) + int(2.5)", "5")]);
}

#[test]
fn a_second_argument_is_not_taken_for_a_decimal() {
    for (text, advice) in
        [("log(8,2)", "`ln(x) / ln(b)`"), ("round(2,1)", "n decimals"), ("atan(1,2)", "`atan2(y, x)`")]
    {
        let errors = mousec("rpn --dialect 2002", text).fails(1, advice).stderr.clone();
        assert!(!errors.contains("with a point"), "{errors}");
    }
    mousec("rpn --dialect 2002", "log(1,000)").fails(1, "`1000`");
    mousec("rpn --dialect 2002", "sqrt(2,5)").fails(1, "if this is one number");
}

#[test]
fn a_percent_sign_is_explained() {
    for (text, status) in [("80+20%-5", 0), ("80 + 20 % + 5", 0), ("80 + 20%", 1), ("20% * 80", 1), ("(20%)", 1)] {
        mousec("eval --infix", text).fails(status, "for a percentage, divide by 100");
    }
    assert_prints("eval --infix", &[("7 % -2", "1"), ("7%(-2)", "1"), ("7%2", "1")]);
}

#[test]
fn a_habit_gets_one_warning() {
    for text in ["5 -3 +", "1.5 x:"] {
        assert_eq!(mousec("eval", text).stderr.matches("warning").count(), 1, "{text}");
    }
}

#[test]
fn postfix_from_other_calculators_gets_the_mouse_spelling() {
    for (text, advice) in [
        ("16 sqrt", "write `&sqrt`\n"),
        ("3 DUP *", "write `&dup`"),
        ("100 log10", "write `&log10`"),
        ("3 neg", "write `_`"),
        ("65 emit", "write `!'`"),
        ("3e8 2 /", "write `3 8 &eex`"),
        ("1.6E-19", "write `1.6 19_ &eex`"),
        ("4 .25 *", "write `0.25`"),
    ] {
        mousec("eval --dialect 2002", text).fails(0, advice);
    }
    mousec("eval", "16 sqrt").fails(0, "`&sqrt`, with `--dialect 2002`");
    mousec("eval --dialect 2002", "2 3 ^").fails(1, "write `&pow`");
    assert!(!mousec("eval", "2 &sqrt").stderr.contains("warning"));
}

#[test]
fn good_mouse_gets_no_hint() {
    assert_prints(
        "eval",
        &[("5 !", "5"), ("\"sqrt 3e8 .25\" ~ dup", "sqrt 3e8 .25"), ("2a:a.3*", "6"), ("( 0 ^ ) 1", "1")],
    );
}

#[test]
fn infix_given_to_eval_points_to_the_option() {
    for text in ["3 + 4", "(6) * 7", "-3+4"] {
        mousec("eval --max-stack 1K", text).fails(1, "use `mousec eval --infix`\n");
    }
    for text in ["2^3", "sqrt(2)", "(1.5) * 2"] {
        mousec("eval --max-stack 1K", text).fails(1, "--infix --dialect 2002");
    }
}

#[test]
fn warnings_can_be_allowed_or_denied() {
    assert_eq!(mousec("eval --deny-warnings", "16 sqrt").fails(1, "[calculator-habit]").text(), "");
    assert_prints("eval --deny-warnings --allow calculator-habit", &[("3e8", "3 4 8")]);
    mousec("eval --levels 2 --deny-warnings", "1 2 3 + +").fails(1, "[lost-value]");
}

#[test]
fn the_way_to_infix_takes_powers_and_shows_its_steps() {
    assert_prints("rpn --to-infix", &[("5 6 ^ 7 ^", "(5 ^ 6) ^ 7"), ("ABC↑^", "A ^ B ^ C"), ("3 4 + $", "3 + 4")]);
    let table = mousec("rpn --to-infix --steps", "1 2 + x *").quiet();
    assert!(table.ends_with("pop x and 1 + 2; push (1 + 2) * x\n\n(1 + 2) * x\n"), "{table}");
    mousec("rpn --to-infix", "16 sqrt").fails(1, "`&sqrt`");
}
