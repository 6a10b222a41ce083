//! Letters, stores, arrays, and the loops that test them.

use super::*;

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
        "#S; #P; T. ! $S 42 ›T: @ $P T. ! @",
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
