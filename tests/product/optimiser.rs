//! That the passes do their work, as the IR shows it. Speed itself is for the benchmarks.

use crate::support::{Folder, MOUSEC};

fn ir(source: &str, options: &[&str]) -> String {
    Folder::with("p.mou", source).mousec(&[&["build", "p.mou", "--emit", "ir"], options].concat()).quiet()
}

#[track_caller]
fn assert_lacks(code: &str, words: &[&str]) {
    assert!(words.iter().all(|word| !code.contains(word)), "{words:?} in\n{code}");
}

const FIBONACCI: &str = "$F 1% n: n. 2 < [ n. @ ] #F,n. 1 -; #F,n. 2 -; + @";

#[test]
fn known_depths_need_no_stack_in_memory_even_unoptimised() {
    let code = ir("? 2 ? [ 3 | 4 ] #S; ! $S * + @", &["-O0", "--after", "slots"]);
    assert!(code.contains("call macro_S"));
    assert_lacks(&code, &["stack[", "stack_"]);
}

#[test]
fn a_recursion_keeps_its_letters_and_parameters_in_registers() {
    assert_lacks(&ir(&format!("#F,?; ! {FIBONACCI}"), &[]), &["letter[", "memory[", "stack[", "closure"]);
    assert_lacks(&ir("? n: #S,n.; ! $S 1% [ 1% #S,1% 1 -; + @ ] 0 @", &[]), &["letter[", "closure"]);
}

#[test]
fn one_uneven_macro_does_not_slow_the_others() {
    let code = ir(&format!("#U; #F,?; ! $U ( ? ^ 1 ) @ {FIBONACCI}"), &[]);
    assert!(code.contains("stack["));
    assert!(
        code.split("\n\n").any(|function| function.starts_with("macro macro_F") && !function.contains("stack")),
        "{code}"
    );
}

#[test]
fn checks_that_cannot_fail_are_gone() {
    let source = "0 i: ( i. 100 < ^ i. i. 1 + / i. 1000 + : i. 1 + i: )";
    let unproven = ir(source, &["--after", "simplify"]);
    assert!(unproven.contains("division_by_zero") && unproven.contains("bad_address"), "{unproven}");
    let code = ir(source, &[]);
    assert!(code.contains("unsigned 7 divide"), "{code}");
    assert_lacks(&code, &["check", "general"]);
}

#[test]
fn budgets_count_the_parameters_that_a_macro_holds() {
    let source = format!("#A,?,\"x\"; $A 1% [ {} ] 2% @", "#A,1% 1 -,2% 2%;".repeat(200));
    assert!(ir(&source, &["--after", "bind"]).matches("\nparameter_").count() < 2000);
}

#[test]
fn a_tail_call_becomes_a_loop() {
    assert_eq!(ir("#G,?,?; ! $G 1% a: 2% b: b. [ #G,b.,a. b. \\; @ ] a. @", &[]).matches("call macro_G").count(), 1);
}

#[test]
fn macros_that_end_by_calling_each_other_become_a_loop() {
    let source = "#E,?; ! $E 1% n: n. [ #O,n. 1 -; @ ] 1 @ $O 1% n: n. [ #E,n. 1 -; @ ] 0 @";
    assert_eq!(ir(source, &[]).matches("call macro_").count(), 1);
}

#[test]
fn each_comparison_of_a_loop_s_condition_gets_a_branch() {
    let source = "( ? a: ? b: a. 9 < b. 9 < * ^ a. ! )";
    assert!(ir(source, &["--after", "simplify"]).contains("multiply"));
    assert_lacks(&ir(source, &[]), &["multiply"]);
}

#[test]
fn a_row_that_is_chosen_by_a_remainder_is_checked_before_the_loop() {
    let code = ir("? r: ? n: ( j. n. < ^ j. r. 2 \\ 5000 * j. + 1000 + : j. 1 + j: )", &["--after", "induction"]);
    let body = code.split("\n  b").find(|block| block.contains("store fenced[")).unwrap();
    assert_lacks(body, &["remainder", "guard", "check "]);
}

#[test]
fn the_names_of_passes_that_have_successors_still_work() {
    let source = "? n: ( i. n. < ^ i. . m. > [ i. m: ] i. 1 + i: ) m. !";
    for (name, successor) in [
        ("fences", "speculate"),
        ("induction", "predicate-loops"),
        ("selects", "if-conversion"),
        ("saves", "caller-saves"),
    ] {
        assert_eq!(ir(source, &["--after", name]), ir(source, &["--after", successor]));
    }
    let kept = "parse heads bind inline slots partition simplify conditions ranges promote dead-stores tail-calls \
                recursion merge-checks rotate unroll peel nest-loops merge-stores pure-calls jump-threading";
    for name in kept.split(' ') {
        assert!(ir(source, &["--after", name]).contains("main_program"));
    }
}

#[test]
fn a_pass_that_is_gone_can_still_be_named_but_is_not_listed() {
    let source = "? n: ( i. n. < ^ i. . m. > [ i. m: ] i. 1 + i: ) m. !";
    let help = Folder::new().mousec(&["build", "--help"]).quiet();
    for name in ["peel", "nest-loops", "merge-stores", "pure-calls", "merge-checks"] {
        assert_eq!(ir(source, &["--disable-pass", name]), ir(source, &[]));
        assert!(!help.contains(name), "{name}");
    }
}

#[test]
fn after_shows_any_run_of_a_pass() {
    let source = "? n: ( i. n. < ^ i. i. 1000 + : i. 1 + i: )";
    assert!(ir(source, &["--after", "promote:1"]).contains("checkpoint"));
    assert_lacks(&ir(source, &["--after", "promote:3"]), &["checkpoint"]);
    for (stage, words) in
        [("promote:9", "runs only 4 times"), ("promote:0", "which run"), ("demote:1", "invalid value")]
    {
        let refusal = Folder::with("p.mou", source).mousec(&["build", "p.mou", "--emit=ir", "--after", stage]);
        assert!(refusal.status != Some(0) && refusal.stderr.contains(words), "{refusal:?}");
    }
}

#[test]
fn a_pass_that_is_left_out_runs_nowhere() {
    // Inlining and recursion clean up as they go.
    let source = "#F,?; ! $F 1% n: n. 2 < [ n. 0 + @ ] #F,n. 1 -; #F,n. 2 -; + @";
    let adds_zero = |code: String| code.lines().any(|line| line.contains("= add") && line.contains(", 0 "));
    assert!(adds_zero(ir(source, &["--disable-pass", "simplify"])));
    assert!(!adds_zero(ir(source, &[])));
}

#[test]
fn expanding_guards_again_changes_nothing() {
    let source = "#M,?; $M 1% [ @ ] 1000 : #M,n. 1; i. @";
    let once = ["--dialect=2002", "--max-memory=1131", "--disable-pass=simplify", "--piece-size=50"];
    assert_eq!(ir(source, &[&once[..], &["--repeat-pass=expand-guards"]].concat()), ir(source, &once));
}

#[test]
fn a_guarded_call_may_be_followed_by_a_guard_that_always_fails() {
    let source = "#F,?,?; $E n. [ #E,1; j. i. 26 \\ : #E,1,2%; * @ ] #F,0,1; @ $F 1% [ k. @ ] #E,1,2%; $";
    assert!(ir(source, &["--max-memory=1189", "--max-calls=8"]).contains("guarded"));
}

#[test]
fn a_pass_can_be_left_out() {
    let source = "( ? x: x. ^ x. m. > [ x. m: ] ) m. !";
    assert!(ir(source, &[]).contains("select"));
    assert_lacks(&ir(source, &["--disable-pass", "if-conversion"]), &["select"]);
    // Guards cannot be compiled, so there are none without the pass that expands them.
    assert_lacks(&ir("( ? ? : )", &["--disable-pass", "expand-guards"]), &["guard", "checkpoint"]);
}

#[test]
fn stack_words_cost_nothing_and_simple_functions_are_inline() {
    let code = ir("? ? &swap &over &rot &tuck &nip &drop &sqr &abs &c>f + !", &["--dialect", "2002"]);
    assert_lacks(&code, &["&", "stack["]);
}

#[test]
fn only_a_program_that_can_trace_pays_for_it() {
    assert_lacks(&ir("? 1 + ! }", &[]), &["trace "]);
}

#[test]
fn the_old_dialects_give_the_same_code() {
    let code = |source, dialect| -> Vec<String> {
        ir(source, &["--dialect", dialect])
            .lines()
            .map(|line| line.split(';').next().unwrap().trim_end().into())
            .collect()
    };
    assert_eq!(code("? x: #A,x.; ! $A 1% 1% * @", "83"), code("? X: #A,X.; ! $A 1% 1% * @", "cpm"));
}

#[test]
fn budgets_bound_the_code_of_macros_that_each_call_the_next_twice() {
    let calls = |(letter, next)| format!("${letter} #{next},1% 1 +,2% \"x\"; #{next},?,2% 2%; @\n");
    let source: String = ('A'..='Y').zip('B'..).map(calls).collect();
    assert!(ir(&format!("#A,1,2;\n{source}$Z 1% ! 2% @"), &[]).lines().count() < 20_000);
}

#[test]
fn a_constant_that_bind_negates_still_fits_a_narrow_cell() {
    let source = "#F,a. 0 *,a. 1 + a:; $\n$F 2% #G,1% 32768 -,2%; @\n$G ? [ 2% #G,1%,2%; @ ] 1% ! @\n";
    let outcome = Folder::with("p.mou", source).run(MOUSEC, &["run", "--cell-bits=16", "p.mou"], b"0");
    assert_eq!(outcome.text(), "-32768");
}

#[test]
fn a_loop_with_many_accesses_gets_no_test_for_each_two() {
    let rows = "0 x. : x. w. + x: ".repeat(60);
    let code = ir(&format!("? n: ? w: 0 i: ( i. n. < ^ i. 1000 + x: {rows} i. 1 + i: )"), &[]);
    assert!(code.lines().count() < 60 * 30, "{} lines", code.lines().count());
}
