use crate::diagnostic::Diagnostic;
use crate::front::Dialect::{self, Cpm, Mouse79, Mouse83, Mouse2002};
use crate::front::{self, Options};
use crate::source::{SourceFile, Sources};
use crate::warning::Warning::{self, *};

fn check(text: &str, options: Options) -> Vec<Diagnostic> {
    let mut sources = Sources::from_iter([SourceFile::decode("test", text.as_bytes(), None).unwrap()]);
    front::parse(&mut sources, options, &mut |_| Err(String::new())).diagnostics
}

fn check_in(dialect: Dialect, text: &str) -> Vec<Diagnostic> {
    check(text, Options { dialect, ..Options::default() })
}

#[track_caller]
fn quiet(dialect: Dialect, texts: &[&str]) {
    for text in texts {
        let titles: Vec<String> = check_in(dialect, text).into_iter().map(|found| found.title).collect();
        assert!(titles.is_empty(), "{text}: {titles:?}");
    }
}

/// A text after the fixes of these diagnostics.
fn mended(text: &str, found: impl IntoIterator<Item = Diagnostic>) -> String {
    let mut edits: Vec<_> = found.into_iter().flat_map(|found| found.fix.unwrap().edits).collect();
    edits.sort();
    let mut mended = text.to_string();
    for (span, replacement) in edits.iter().rev() {
        mended.replace_range(span.range(), replacement);
    }
    mended
}

/// Each text gets only warnings of this name. Their fixes give the second text, which gets none.
#[track_caller]
fn mends(dialect: Dialect, name: Warning, pairs: &[(&str, &str)]) {
    for (text, expected) in pairs {
        let found = check_in(dialect, text);
        assert!(!found.is_empty() && found.iter().all(|found| found.name == Some(name)), "{text}: {found:?}");
        assert_eq!(&mended(text, found), expected);
        quiet(dialect, &[expected]);
    }
}

/// Each text gets one warning, of this name, at the place that `›` stands before.
#[track_caller]
fn points(dialect: Dialect, name: Warning, texts: &[&str]) {
    for text in texts {
        let found = check_in(dialect, &text.replace('›', ""));
        let places: Vec<_> =
            found.iter().map(|found| (found.name, found.span.map(|span| span.range().start))).collect();
        assert_eq!(places, [(Some(name), text.find('›'))], "{text}: {found:?}");
    }
}

#[test]
fn missing_return() {
    let pairs = [
        ("#A; $ $A \"a\" ~ prints\n$B @", "#A; $ $A \"a\" @ ~ prints\n$B @"),
        ("#A,1; $A 1% [ @ ] \"a\"\n", "#A,1; $A 1% [ @ ] \"a\" @\n"),
        ("#A; $A ( ? ^ )", "#A; $A ( ? ^ ) @"),
    ];
    mends(Mouse83, MissingReturn, &pairs);
    mends(Mouse79, MissingReturn, &[("#A; $A \"a\" $$", "#A; $A \"a\" @ $$")]);
    quiet(Mouse83, &["#A; $A ( ? [ @ ] )", "#A; $A ? [ @ | $ ]", "#A; $A #B; $B $", "$ Look in $HOME for more"]);
    quiet(Mouse2002, &["#A; $A &exit"]);
    points(Mouse83, MissingReturn, &["$A 1% !\n#A,3›;"]);
}

#[test]
fn macro_before_main() {
    let pairs = [
        ("~ Greets.\n$A \"a\" @\n#A; $\n", "#A; $\n~ Greets.\n$A \"a\" @\n\n"),
        ("1 x:\n$A 1% ! @\n#A,x.; ~ one\n#A,2;", "1 x:\n#A,x.; ~ one\n#A,2;\n$A 1% ! @\n"),
        ("$A 1% ! @\n#A,2; ~ two\n", "#A,2; ~ two\n$A 1% ! @\n\n"),
        ("$A @ \"the answer is \" 5 ! $", "\"the answer is \" 5 ! $\n$A @ "),
    ];
    mends(Mouse83, MacroBeforeMain, &pairs);
    quiet(Mouse83, &["$S 1% 1% * @", "$S 1% 1% * @ call it as #S,3; for nine", "#A; $ $A @ #A;"]);
}

#[test]
fn missing_parameter() {
    let pairs = [
        ("#Q; ! $Q 1% 2 * @", "#Q,0; ! $Q 1% 2 * @"),
        ("#Q,1,2; #Q,1; $Q ( 2% ^ ) 1% ! @", "#Q,1,2; #Q,1,0; $Q ( 2% ^ ) 1% ! @"),
    ];
    mends(Mouse83, MissingParameter, &pairs);
    mends(Mouse79, MissingParameter, &[("#Q,1; $Q %B ! @", "#Q,1,0; $Q %B ! @")]);
    let fixed =
        |text| mended(text, check_in(Mouse83, text).into_iter().filter(|found| found.name == Some(MissingParameter)));
    assert_eq!(fixed("#Q 5; $Q 1% 2% + ! @"), "#Q ,5,0; $Q 1% 2% + ! @");
    assert_eq!(fixed("#Add,5; $A 1% 2% + ! @"), "#Add,5,0; $A 1% 2% + ! @");
    let optional = "#A,\"x\"; #A; $A \"<\" 1% \">\" @";
    quiet(Mouse83, &[optional, "#A,0; $A 1% [ 2% ] @", "#A,1; $A 1% [ @ ] 2% @", "#A,0; $A ( 1% ^ 2% ) @"]);
    quiet(Mouse83, &["#A,1; $A #B,2%; @ $B @", "#A,1; $A 1% % @"]);
}

#[test]
fn forgotten_fetch() {
    let pairs = [
        ("5 n: n n * !", "5 n: n. n. * !"),
        ("5 n: n !", "5 n: n. !"),
        ("0 i: ( i 9 < ^ i 1 + i: )", "0 i: ( i. 9 < ^ i. 1 + i: )"),
        ("? n: #F,n; ! $F 1% r: r @", "? n: #F,n.; ! $F 1% r: r. @"),
        ("? a: ? b: a b + c: c. !", "? a: ? b: a. b. + c: c. !"),
        ("? i: 7 i 1000 + : 7 a i + :", "? i: 7 i. 1000 + : 7 a i. + :"),
        ("? n: ( i. n < ^ 1 i. 1000 + : i. 1 + i: )", "? n: ( i. n. < ^ 1 i. 1000 + : i. 1 + i: )"),
        ("? x: x 5 = [ \"five\" ]", "? x: x. 5 = [ \"five\" ]"),
        ("? x: #A,2; $A 1% y: y 1% * ! @", "? x: #A,2; $A 1% y: y. 1% * ! @"),
    ];
    mends(Mouse83, ForgottenFetch, &pairs);
    mends(Mouse79, ForgottenFetch, &[("N 5 = N N. * !", "N 5 = N. N. * !")]);
    mends(Mouse2002, ForgottenFetch, &[("2 X: #A; $A X &sqrt ! @", "2 X: #A; $A X. &sqrt ! @")]);
}

#[test]
fn letters_as_arrays_pointers_and_numbers() {
    let texts = [
        "1 a: 2 b: 3 c: a p: ( p. c > 0 = ^ p.. ! p. a - ! p. 1 + p: )",
        "1 a: 9 z: ( a i. + z < ^ a i. + . ! i. 1 + i: )",
        "1 x: 2 y: #S,x,y; $S 1%. 2%. 1%: 2%: @",
        "1 x: 2 y: ? [ x | y ] . !",
        "1 x: x #I; $I p: p.. 1 + p.: @",
        "5 a: a 100 : 100 . . !",
        "5 a: 1000 p: a p.: p... !",
        "7 a: a i. + 8 \\ . !",
        "7 z: 1 z 100 + : z 1 - . !",
        "?n:(n.^n.!k!'n.1-n:)",
        "ki:(i.^ki.-!i.1-i:)",
        "ap:(p.z<^?p.:p.1+p:)ap.-!",
        "0i:(i.9<^i.ai.+:i.1+i:)ai.+.!",
        "1 2 3 ?k=[\"ten\"]",
    ];
    quiet(Mouse83, &texts);
    quiet(Mouse79, &["X 1=YX.=XX.Y.+=I0=ZAI.+.=Z.!", "A 1 = #I,A; $I %A %A. 1 + = @"]);
    quiet(Mouse2002, &["1 x: x &dup . 1 + &swap :"]);
}

#[test]
fn reversed_store() {
    let pairs = [
        ("x 5 : x. !", "5 x: x. !"),
        ("x ? : x. !", "? x: x. !"),
        ("0 x: x ~ old\nx. 1 + ~ more\n: x. !", "0 x: ~ old\nx. 1 + ~ more\nx: x. !"),
        ("#A,1; $A n 1% : n. ! @", "#A,1; $A 1% n: n. ! @"),
        ("n 9 : n. 1000 + . !", "9 n: n. 1000 + . !"),
    ];
    mends(Mouse83, ReversedStore, &pairs);
    mends(Mouse79, ReversedStore, &[("5 X = X. 1 + X = X. !", "X 5 = X X. 1 + = X. !")]);
}

#[test]
fn reversed_array_store() {
    let pairs = [
        ("? i: 1000 i. + 7 : 1001 . !", "? i: 7 1000 i. + : 1001 . !"),
        ("? i: i. 1000 + i. i. * : i. 1000 + . !", "? i: i. i. * i. 1000 + : i. 1000 + . !"),
        ("? i: ? v: a i. + v. : a i. + . !", "? i: ? v: v. a i. + : a i. + . !"),
        ("? i: 500 i. + ? : 1 500 : 500 . !", "? i: ? 500 i. + : 1 500 : 500 . !"),
        ("1000 b: ? i: b. i. + 7 : b. 2 + . !", "1000 b: ? i: 7 b. i. + : b. 2 + . !"),
        ("? i: 1 500 : 500 i. + i. : 500 i. + . !", "? i: 1 500 : i. 500 i. + : 500 i. + . !"),
        ("1000 42 : 1000 . !", "42 1000 : 1000 . !"),
    ];
    mends(Mouse83, ReversedStore, &pairs);
    mends(Mouse79, ReversedStore, &[("I ? = 7 1000 I. + = 1001 . !", "I ? = 1000 I. + 7 = 1001 . !")]);
    points(Mouse83, ReversedStore, &["#S,1,7; 1001 . ! $S 1000 1% + 2% ›: @"]);
    let texts = [
        "? i: 1000 i. + 7 : 7 . . ! 1000 . !",
        "? i: ? p: 1000 i. + p. : p. . . ! 1000 . !",
        "? i: 1 1000 i. + : 1000 i. + 2000 i. + : 2000 . ! 1000 . !",
        "? i: i. 48 + 1000 : 1000 . !",
        "100 p: ( ? 48 + p. : p. 1 + p: ? ^ ) 100 i. + . !'",
        "#A; h. . ! 1000 . ! $A ? i: 1000 i. + 7 : @",
    ];
    quiet(Mouse83, &texts);
}

#[test]
fn equals_as_store() {
    let pairs = [
        ("x 5 = x. !", "5 x: x. !"),
        ("5 x = x. !", "5 x: x. !"),
        ("x = 5 x. !", "5 x: x. !"),
        ("x = 5 y = 6 x. y. + !", "5 x: 6 y: x. y. + !"),
        ("x ~ one\n= ~ two\n5 x. !", "~ one\n~ two\n5 x: x. !"),
        ("5 x ~ one\n= x. !", "5 x ~ one\n: x. !"),
        ("0 i: ( i. 3 < ^ i i. 1 + = )", "0 i: ( i. 3 < ^ i. 1 + i: )"),
    ];
    mends(Mouse83, EqualsAsStore, &pairs);
    quiet(Mouse83, &["a p: p.. ! ? [ p. a = | 0 ] ! a. !", "? x: x. 5 ="]);
}

#[test]
fn long_name() {
    let pairs = [
        ("5 count: count. !", "5 c: c. !"),
        ("1 c: 5 count: 0 cost: count. cost. + c. + !", "1 c: 5 o: 0 s: o. s. + c. + !"),
        ("5 hi: hi. hi. * !", "5 h: h. h. * !"),
        ("1 x1: 2 x2: x1. x2. + !", "1 x: 2 a: x. a. + !"),
        ("#A,1; $A 1% Sum: Sum. ! @", "#A,1; $A 1% S: S. ! @"),
    ];
    mends(Mouse83, LongName, &pairs);
    let global = ("1 T: 5 Total: #A; T. ! $A Total. ! @", "1 T: 5 O: #A; T. ! $A O. ! @");
    mends(Cpm, LongName, &[global]);
    mends(Mouse79, LongName, &[("SUM 0 = SUM SUM. 1 + = SUM. !", "S 0 = S S. 1 + = S. !")]);
}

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
fn overwritten_address() {
    let calls = "$A #B; @ $B #C; @ $C 9 w: @";
    let (wrong, right) = (format!("5 100 : #A; 100 . ! {calls}"), format!("5 30100 : #A; 30100 . ! {calls}"));
    mends(Mouse83, OverwrittenAddress, &[(&wrong, &right)]);
    let texts =
        ["7 i. ›100 + : #R,9; i. 100 + . ! $R 1% a: a. [ #R,a. 1 -; ] @", "5 ›52 : #A,#B;; 52 . ! $A 1% @ $B 1 a: @"];
    points(Mouse83, OverwrittenAddress, &texts);
    points(Mouse79, OverwrittenAddress, &["›27 5 = #A; 27 . ! $A A 1 = @"]);
    let texts = [
        &format!("5 101 : #A; 101 . ! {calls}"),
        &format!("#A; 5 100 : 100 . ! {calls}"),
        "#A; 27 . ! $A 42 b: @",
        "7 i. 1000 + : #R,9; i. 1000 + . ! $R 1% m: m. [ #R,m. 1 -; ] @",
        "1000 p: 1 p. 40 + : #A; p. 40 + . ! $A 1 o: @",
    ];
    quiet(Mouse83, &texts);
    quiet(Cpm, &["5 26 : #A; 26 . ! $A 1 A: @"]);
}

#[test]
fn global_capital() {
    let texts = [
        "7 G: #B; G. ! $B ›G. 1 + G: G. ! @",
        "#S; T. ! $S 42 ›T: @",
        "7 g: #B; $B ›G. ! @",
        "7 G: #A; #B; $A 1 g: g. ! @ $B ›G. ! @",
    ];
    points(Mouse83, GlobalCapital, &texts);
    quiet(Cpm, &["7 G: #B; $B G. ! @"]);
    let texts =
        ["7 N: #B,N.; $B 1% N: N. ! @", "7 G: #A; #B; $A 1 G: @ $B G. ! @", "7 G: #B; $B #R,G; G. ! @ $R ? 1%: @"];
    quiet(Mouse83, &texts);
}

#[test]
fn unshared_letter() {
    let texts = [
        "5 n: #A; $A ›n. ! @",
        "? n: n. ! #A; $A 0 i: ( i. ›n. < ^ i. 1 + i: ) @",
        "0 c: #I; #I; c. ! $I ›c. 1 + c: @",
        "0 t: #S,5; t. ! $S 1% ›t: @",
        "? t: #S; t. ! $S 0 ›t: @",
        "#S; t. ! $S ? ›t: t. t. * t: @",
    ];
    points(Mouse83, UnsharedLetter, &texts);
    assert!(check_in(Mouse83, "0 c: #I; $I c. 1 + c: @")[0].help[0].contains("pass its address `c`"));
    points(Mouse79, UnsharedLetter, &["N 5 = #A; $A ›N. ! @"]);
    let texts = [
        "? n: #A,n.; n. ! $A 1% n: n. ! @",
        "0 i: ( i. 3 < ^ #A; i. 1 + i: ) $A ( i. 9 < ^ i. 1 + i: ) @",
        "? x: #A; x. ! $A #B; x: ?' x: @ $B 1 @",
        "? c: #A; c. ! $A 7 a 2 + : c. ! @",
        "? a: 7 26 : #A; a. ! $A a. ! @",
        "#S; t. ! $S 42 19 : 1 t: t. ! @",
        "? b: #A; b. ! $A #F,a; b. ! @ $F 7 1% 1 + : @",
    ];
    quiet(Mouse83, &texts);
}

#[test]
fn wrong_case() {
    let pairs = [
        ("0 B: #A; B. ! $A B. 1 + b: @", "0 B: #A; B. ! $A B. 1 + B: @"),
        ("? N: #A; $A n. n. * ! @", "? N: #A; $A N. N. * ! @"),
        ("5 n: #A; $A n. ! @", "5 n: #A; $A N. ! @"),
        ("#A; #B; $A ? T: @ $B t. ! @", "#A; #B; $A ? T: @ $B T. ! @"),
        ("#A,3; $A 1% n: n. N. * ! @", "#A,3; $A 1% n: n. n. * ! @"),
        ("#A,3; $A 1% N: n. ! @", "#A,3; $A 1% n: n. ! @"),
    ];
    mends(Cpm, WrongCase, &pairs);
    mends(Mouse2002, WrongCase, &pairs);
    quiet(Cpm, &["9 N: #A; $A ( n. N. < ^ n. 1 + n: ) @", "? N: #A,2; $A 1% n: n. N. * ! @"]);
}

#[test]
fn missing_result() {
    let texts = [
        "#A,?; [ \"y\" ] $A 1% 3 = [ 0 @ ] ›@",
        "#A,?; ! $A 1% 0 = [ ›@ ] 7 @",
        "#P,#F,?;; $F 1% [ 1 @ ] ›@ $P 1% ! @",
        "#G; ! $F 1% [ 1 @ ] ›@ $G #F,?; @",
        "1 #A,?; + ! $A 1% [ 7 ›] @",
        "? #A; x: $A [ 7 | \"none\" ›] @",
        "#P,?; ! $P 1% n: n. 2 < [ 0 @ ] n. 2 = [ 1 @ ] 2 d: ( d. n. < ^ n. d. \\ 0 = [ 0 @ ] d. 1 + d: ) ›@",
        "#P,?; ! $P 1% n: n. 2 < [ 0 @ ] n. 9 > [ 0 @ ] ›@",
        "#G,?,?; ! $G 1% a: 2% b: b. [ #G,b.,a. b. \\; @ ] a. 0 > [ a. @ ] \"none\" ›@",
    ];
    points(Mouse83, MissingResult, &texts);
    let texts = [
        "#A,?; $A 1% [ 0 @ ] @",
        "#A,?; [ ! ] $A 1% [ 7 1 @ ] 0 @",
        "#A,?; ! $A 1% x: x. [ 1 ] x. 0 > 0 = [ 2 ] @",
        "#A,?; ! $A 1% n: n. 0 < [ 1 @ ] n. 0 = [ 2 @ ] n. 0 > [ 3 @ ] @",
        "#A,?; ! $A 1% n: n. [ 1 | n. 0 = [ 2 | n. 0 < [ 3 ] ] ] @",
        "#A,?; ! $A 1% [ \"bad\" $ ] 7 @",
        "5 #A,?; ! $A 1% [ 7 ] @",
        "#P,#F,?;; $F 1% [ 1 @ ] @ $P 1% @",
    ];
    quiet(Mouse83, &texts);
}

#[test]
fn stack_comment() {
    let texts = [
        "3 4 #H; ! $H ›~ ( x y -- z )\n y: x: x. y. @",
        "3 4 #H; ! $H\n  ›~ (x -- z) adds\n + 1 @",
        "$H ›~ ( -- )\n 1 + @",
        "#F,3; ! $F ›~ ( n -- r )\n 1% 2 * @",
        "#A,?; ! $A ›~ ( -- r )\n 1% [ 0 @ ] @",
        "$A ›~ ( -- a b )\n ? [ 1 ] @",
    ];
    points(Mouse83, StackComment, &texts);
    points(Mouse79, StackComment, &["$A ›' ( X -- )\n 1 + @"]);
    let texts = [
        "3 4 #H; ! $H ~ ( x y -- z )\n + @",
        "$H ~ ( x -- x ) only prints\n \"x\" @",
        "$G ~ ( a b -- gcd(a, b) )\n + @",
        "$S ~ ( x1 ... xn n -- sum )\n ! @",
        "$F ~ ( x -- y 1 | 0 )\n [ 7 1 | 0 ] @",
        "$R ~ ( -- )\n 1% @",
        "$A ~ (not a stack comment) -- at all\n 1 @ $B 1 ~ ( -- )\n @ $C ~ é\n @",
        "5 #F; ! $F ~ ( n -- r )\n n: n. [ n. n. 1 - #F; * | 1 ] @",
    ];
    quiet(Mouse83, &texts);
}

#[test]
fn endless_loop() {
    let texts = [
        "0 i: ( i. 3 < ›^ \"x\" )",
        "? n: 0 i: ( i. n. < ›^ 7 1000 i. + : j. 1 + j: )",
        "0 i: ( i. 3 < ^ 0 j: ( j. 3 < ›^ i. 1 + i: ) )",
        "0 i: ( 1000 i. + . ›^ 1000 i. + . !' )",
        "3 n: ( n. ›^ #P,n.; ) $P 1% n: n. ! @",
        "? n: ( n. ›^ #P; ) #Q; $P @ $Q \"bye\" $",
        "#A,3; $A 1% n: ( n. ›^ n. 1 - m: ) @",
    ];
    points(Mouse83, EndlessLoop, &texts);
    points(Mouse2002, EndlessLoop, &["? X: ( X. &abs 1 &ge ›^ #P; ) $P X. ! @"]);
    let texts = [
        "( \"x\" )",
        "( 1 ^ ? ! )",
        "? n: ( n. ^ \"once\" 0 ^ )",
        "? n: ( n. ^ ? ^ )",
        "? n: ( n. ^ ? [ $ ] )",
        "? n: ( n. ^ ( ? ^ 0 n: ) )",
        "? n: ( n. ^ #D,n; ) $D 1% . 1 - 1% : @",
        "? n: ( n. ^ #D; ) $D 0 13 : @",
        "? n: ( n. ^ #D; ) $D #E; @ $E ? [ $ ] @",
        "? n: ( n. ^ 0 a ? + : )",
        "? i: ( 1000 i. + . ^ ? 1000 i. + : )",
        "#A; $A ? n: ( n. ^ ? [ @ ] ) @",
    ];
    quiet(Mouse83, &texts);
    quiet(Cpm, &["? N: ( N. ^ #D; ) $D N. 1 - N: @", "1 N: #W,0 N:; $W ( N. ^ 1% ) @"]);
    quiet(Mouse2002, &["? x: ( &rand x. < ^ )", "? x: ( x. &rcl ^ ? x. &sto )"]);
}

#[test]
fn stack_underflow() {
    let texts = [
        "1 ›+ + !",
        "? [ 1 ] ›+",
        "#A,1; ! $A 1% ›+ @",
        "#A; 1 ›+ $A \"a\" @",
        "1 2 #S; ! 3 ›#S; $S + @",
        "#A,1 ›+; $A 1% ! @",
        "#A,5; $A n›: @",
        "›#F; $F n: n. [ n. n. 1 - #F; * | 1 ] @",
    ];
    points(Mouse83, StackUnderflow, &texts);
    points(Mouse2002, StackUnderflow, &["1 2 &clrstk ›&drop"]);
    let texts = [
        "? [ 1 ] !",
        "( ? n: n. ^ n. ) + + !",
        "1 2 #S; ! $S + @",
        "#M,10 *; $M 4 1% ! @",
        "#U,3; + + ! $U 1% k: k. [ k. #U,k. 1 -; ] @",
        "$S + @",
        "#A,+; $A @",
        "#C,?,1 2,3; + $C 1% % @",
    ];
    quiet(Mouse83, &texts);
    assert!(check("#S; $S + @", Options { library: true, ..Options::default() }).is_empty());
    assert!(check("+ n: n", Options { stack_is_given: true, ..Options::default() }).is_empty());
}

#[test]
fn an_underflow_is_blamed_where_the_run_ends_and_nowhere_after() {
    let texts = [
        "? ›- 1 = [ #A; ] $A 7 ! @",
        "#A; #B; $A ›! @ $B 7 ! @",
        "#A; 7 ! $A #B; @ $B ›! @",
        "›! #A; $A #B,7 !; @ $B 1% @",
        "#B,1; #A; $A ›! #B,1 +; @ $B 1% ! @",
        "#A,!; $A 1 1% 1›% 7 ! @",
        "1 #A; ›#A; #B; $A ? [ ! | ! ] @ $B 7 ! @",
        "1 2 #A; ›#A; $A #S; @ $S + @",
    ];
    points(Mouse83, StackUnderflow, &texts);
}

#[test]
fn a_later_mistake_hides_no_underflow() {
    let names = |text| check_in(Mouse83, text).into_iter().flat_map(|found| found.name).collect::<Vec<_>>();
    assert_eq!(names("! #Q; $Q 1% ! @"), [StackUnderflow, MissingParameter]);
    assert_eq!(names("! ? 3 <= !"), [StackUnderflow, ForeignOperator]);
}

#[test]
fn a_fix_keeps_its_neighbours_apart() {
    mends(Mouse83, StrayBracket, &[("12]30 + !", "12 30 + !"), ("1 !]'a !", "1 ! 'a !"), ("1 2]+", "1 2+")]);
    mends(Mouse83, ReversedStore, &[("4k 6: k. + !", "4 6k: k. + !")]);
    mends(Mouse2002, StrayBracket, &[("1]. !", "1 . !")]);
    mends(Mouse2002, MissingParameter, &[("#Q,&pi; $Q 1% 2% + ! @", "#Q,&pi ,0; $Q 1% 2% + ! @")]);
}

#[test]
fn a_redefinition_shows_the_definition_that_it_replaces() {
    let found = check_in(Mouse83, "#A; $A 1 @ $B @ $a 2 @");
    assert_eq!(found[0].related.as_ref().map(|related| related.span.range()), Some(4..6));
}

#[test]
fn an_error_in_one_macro_hides_no_warning_in_another() {
    let names: Vec<_> = check_in(Mouse83, "5 n: n ! #A; $A ( 1 x: x ! @").into_iter().map(|found| found.name).collect();
    assert_eq!(names, [Some(ForgottenFetch), None]);
}

#[test]
fn an_unclosed_string_is_blamed_on_the_likely_line() {
    for text in ["›\"one!\n1 !\n\"two!\" \"three\"\n", "\"a\nb\" 1 !\n›\"two\n\"three\"", "\"a\nb\"\n›\"two $"] {
        let found = check_in(Mouse83, &text.replace('›', ""));
        let places: Vec<_> = found.iter().map(|found| found.span.map(|span| span.range().start)).collect();
        assert_eq!(places, [text.find('›')], "{text}");
    }
}

proptest::proptest! {
    #[test]
    fn any_text_is_checked_and_its_fixes_do_not_overlap(
        text in r#"( |\n|x|count|G|5|100|\.|:|=|<|!|//|\+|\?|1%|%A|'|"|~|\[|\]|\(|\^|\)|#A|,|;|@|\$|\$A|&dup |é){0,30}"#
    ) {
        for dialect in Dialect::ALL {
            let found = check(&text, Options { dialect, detect_dialect: dialect == Mouse83, ..Options::default() });
            for mut fix in found.into_iter().filter_map(|found| found.fix) {
                fix.edits.sort();
                assert!(fix.edits.iter().all(|(span, _)| text.get(span.range()).is_some()));
                assert!(fix.edits.windows(2).all(|pair| pair[0].0.range().end <= pair[1].0.range().start));
            }
        }
    }
}
