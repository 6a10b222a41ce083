//! Operators, numbers and functions that are written as elsewhere.

use super::*;

#[test]
fn foreign_operator() {
    let pairs = [
        ("( i. 9 <= ^ i. 1 + i: )", "( i. 9 > 0 = ^ i. 1 + i: )"),
        ("??>=!", "??< 0 =!"),
        ("7 7 7 #A; $A ? ? == ! @", "7 7 7 #A; $A ? ? = ! @"),
        ("? 1 != [ \"no\" ] ? ? <> !", "? 1 = 0 = [ \"no\" ] ? ? = 0 = !"),
        ("7 2 // !", "7 2 / !"),
        ("// adds up\n1 2 + ! // and prints\n", "~ adds up\n1 2 + ! ~ and prints\n"),
    ];
    mends(Mouse83, ForeignOperator, &pairs);
    mends(Mouse2002, ForeignOperator, &[("? ? <=[ 7 2 // ! ]", "? ? &le [ 7 2 / &int ! ]")]);
    quiet(Mouse83, &["0??<=!", "???//!", "???==!", "???!=!", "100 20 2 // !", "???#A;$A//!@", "9 8 2\n//!"]);
    quiet(Mouse79, &["X Y 1 2 !=3=", "X 1 Y 2 =="]);
    assert!(check_in(Mouse83, "// one, two\n1 !").iter().any(|found| found.name == Some(ForeignOperator)));
}

#[test]
fn negative_number() {
    let pairs = [
        ("? -1 = [ #A; ] $A 7 ! @", "? 0 1 - = [ #A; ] $A 7 ! @"),
        ("-5 x: x. !", "0 5 - x: x. !"),
        ("? ? -2 * + !", "? ? 0 2 - * + !"),
        ("7 7 #A,-3; ! $A 1% [ 1 | -1 ] @", "7 7 #A,0 3 -; ! $A 1% [ 1 | 0 1 - ] @"),
    ];
    mends(Mouse83, CalculatorHabit, &pairs);
    assert_eq!(check_in(Mouse83, "? n: n. -1 n:")[0].help, ["to subtract, write `1 -`"]);
    assert!(check_in(Mouse83, "? -1 * !")[0].help.is_empty());
    mends(Mouse2002, CalculatorHabit, &[("-1.5 &abs !", "1.5_ &abs !")]);
    quiet(Mouse83, &["? ? -1 + !", "??-1+!", "? ? #A; $A -1+! @", "? '0 -'a + !"]);
}

#[test]
fn decimal() {
    points(
        Mouse83,
        OtherDialect,
        &["›1.5 x: x. !", "7 x: ›-0.25 x. * !", "#A,›3.14; $A 1% ! @", "5 100 : ›2.5", "? ›0.5* !"],
    );
    points(Cpm, OtherDialect, &["›1.5 !"]);
    quiet(Mouse83, &["5 100 : 100.1 + !", "5 i. 100 + : 100.1 + !", "7a: 0.1+!"]);
}

#[test]
fn a_function_that_mouse_lacks_gets_its_spelling() {
    let pairs = [
        ("3 5 &max !", "3 5 &over &over < [ &swap ] &drop !"),
        ("7 2 &MOD!", "7 2 \\!"),
        ("2.5 &floor&!", "2.5 &dup &int &swap &over < -!"),
        ("65 &emit", "65 !'"),
        ("2.5 &trunc!", "2.5 &int !"),
        ("2 &sqrt!", "2 &sqrt !"),
        ("100 &c>f*2", "100 &c>f *2"),
        ("65 1 &f!'\"x\"", "65 1 &f!' \"x\""),
    ];
    for (text, expected) in pairs {
        assert_eq!(mended(text, check_in(Mouse2002, text)), expected);
    }
}

#[test]
fn the_minute_is_not_the_minimum() {
    let pairs = [
        ("3 5 &min !", "3 5 &over &over > [ &swap ] &drop !"),
        ("&hour ! &min ! ? ? &min !", "&hour ! &min ! ? ? &over &over > [ &swap ] &drop !"),
        ("1 ? ? &min + !", "1 ? ? &over &over > [ &swap ] &drop + !"),
    ];
    mends(Mouse2002, CalculatorHabit, &pairs);
    quiet(Mouse2002, &["&min !", "2 60 &min - * !", "&dom &hour &min #S; $S ! ! ! @"]);
}

#[test]
fn only_a_slip_gets_a_lookalike() {
    let cases = [
        ("&sqtr!", "did you mean `&sqrt !`?"),
        ("&in>mm", "did you mean `&in>cm`?"),
        ("&mxa", "for `max`, write `&over &over < [ &swap ] &drop`"),
        ("&gcd", "`mousec functions` lists the functions"),
        ("&x", "`mousec functions` lists the functions"),
    ];
    for (text, advice) in cases {
        assert_eq!(check_in(Mouse2002, text)[0].help, [advice]);
    }
}

#[test]
fn an_unclosed_string_is_blamed_on_the_likely_line() {
    for text in ["›\"one!\n1 !\n\"two!\" \"three\"\n", "\"a\nb\" 1 !\n›\"two\n\"three\"", "\"a\nb\"\n›\"two $"] {
        let found = check_in(Mouse83, &text.replace('›', ""));
        let places: Vec<_> = found.iter().map(|found| found.span.map(|span| span.range().start)).collect();
        assert_eq!(places, [text.find('›')], "{text}");
    }
}
