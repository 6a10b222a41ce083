//! Calls, returns, results and the depth of the stack.

use super::*;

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
fn a_redefinition_shows_the_definition_that_it_replaces() {
    let found = check_in(Mouse83, "#A; $A 1 @ $B @ $a 2 @");
    assert_eq!(found[0].related.as_ref().map(|related| related.span.range()), Some(4..6));
}
