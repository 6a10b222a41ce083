//! `mousec debug`, with its commands from a pipe. `tests/system/debugger.rs` has those on a terminal.

use crate::support::{Folder, MOUSEC, Outcome, files_in, project};

const CALLS: &str = "3 n: #F,n. 1 +; ! $\n$F 1% n: #G,n.,1%; @\n$G 7 n: 1% 2% * @\n";

/// Commands are parted by `;`. The result has all that came after the first stop.
fn debug_in(folder: &Folder, arguments: &[&str], commands: &str) -> Outcome {
    let input = commands.replace("; ", "\n") + "\n";
    let mut outcome = folder.run(MOUSEC, &[&["debug"], arguments].concat(), input.as_bytes());
    outcome.stdout = outcome.text().split_once("\n[]\n").map_or(Vec::new(), |(_, rest)| rest.into());
    outcome
}

fn debug(name: &str, source: &str, commands: &str) -> String {
    debug_in(&Folder::with(name, source), &[name], commands).ok()
}

/// Each stop in short: its line and column, and its stack.
fn stops(answers: &str) -> Vec<String> {
    let lines: Vec<&str> = answers.lines().collect();
    let stops = lines.windows(4).filter(|stop| stop[0].contains(", in ") && stop[3].starts_with('['));
    stops.map(|stop| format!("{} {}", stop[0].split_once(':').unwrap().1.split(',').next().unwrap(), stop[3])).collect()
}

#[track_caller]
fn assert_in_order(answers: &str, pieces: &[&str]) {
    let mut rest = answers;
    for piece in pieces {
        rest = rest.split_once(piece).unwrap_or_else(|| panic!("wanted {piece:?} in its turn, in:\n{answers}")).1;
    }
}

#[test]
fn a_stop_shows_the_line_the_next_symbol_and_the_stack() {
    let answers = debug("p.mou", "3\t456 +", "step");
    assert_eq!(answers, "p.mou:1:3, in the main program\n1 | 3    456 +\n  |      ^^^\n[3]\n");
}

#[test]
fn an_empty_line_repeats_the_last_command() {
    let answers = debug("p.mou", "1 2 3 4 5 6", "; s 2; ; back; ; stpe; ");
    assert_eq!(stops(&answers), ["1:5 [1 2]", "1:9 [1 2 3 4]", "1:7 [1 2 3]", "1:5 [1 2]", "1:3 [1]"]);
}

#[test]
fn step_enters_what_next_runs_over() {
    let answers = debug("p.mou", CALLS, "s 3; n; rn; s 2; n; back; rn 4; rs; fin");
    let expected =
        ["1:6 []", "1:17 [16]", "1:6 []", "2:5 [1]", "2:7 [4]", "1:15 [4]", "1:9 []", "2:5 [1]", "1:17 [16]"];
    assert_eq!(stops(&answers), expected);
}

#[test]
fn finish_ends_the_selected_frame() {
    let answers = debug("p.mou", CALLS, "b G; c; finish; rc; up; finish; rc; reverse-finish");
    assert_eq!(stops(&answers), ["3:4 []", "2:20 [16]", "3:4 []", "1:17 [16]", "3:4 []", "2:10 []"]);
}

#[test]
fn a_backtrace_says_whose_letters_each_frame_sees() {
    let answers = debug("p.mou", CALLS, "b 3:13; c; s 3; bt; p n; up; p n; up; p n; p &n; down 2; info locals");
    let backtrace = "\
        #0  p.mou:1:9, in parameter 1 of F, with the letters of #4, the main program, at 0..25\n\
        #1  p.mou:2:17, in parameter 2 of G, with the letters of #3, macro F, at 26..51\n\
        #2  p.mou:3:13, in macro G (#G,n.,1%;), with its own letters at 52..77\n\
        #3  p.mou:2:10, in macro F (#F,n. 1 +;), with its own letters at 26..51\n\
        #4  p.mou:1:6, in the main program, with its own letters at 0..25\n";
    assert_in_order(&answers, &[backtrace, "n = 3\n", "n = 4\n", "n = 7\n", "&n = 65\n", "#0 ", "n = 3\n"]);
}

#[test]
fn a_deep_backtrace_is_cut_short() {
    let folder = Folder::with("p.mou", "#F; $ $F #F; @");
    let answers = debug_in(&folder, &["p.mou", "--max-calls", "1000"], "c; bt; bt 2").ok();
    assert_in_order(&answers, &["too deep", "#19 ", "(978 more", "#998 ", "#1000 ", "#1 ", "(999 more"]);
    assert!(answers.lines().count() < 40);
}

#[test]
fn breakpoints_and_watchpoints_are_listed_and_deleted() {
    let commands = "b 2; break #g; watch n; watch 100..109; delete 1 3; info break; c; delete; i b; c";
    let listed = "Watchpoint 4 on memory[100..109]\nBreakpoint 2 at p.mou:3:4\nWatchpoint 4 on memory[100..109]\n";
    let pieces = [listed, "Breakpoint 2, p.mou:3:4", "There are no breakpoints", "16\nThe program has ended."];
    assert_in_order(&debug("p.mou", CALLS, commands), &pieces);
}

#[test]
fn a_watchpoint_stops_at_each_change_in_both_directions() {
    let answers = debug("p.mou", "0 d: #S,a; 9 d: 5 100: $\n$S 9 1% 3 + : @", "watch d; watch *100; c; c; rc; rc; rc");
    let pieces = [
        "Watchpoint 1: the store at p.mou:2:13 changed d from 0 to 9.\np.mou:2:15",
        "Watchpoint 2: the store at p.mou:1:22 changed memory[100] from 0 to 5.\np.mou:1:24",
        "will change memory[100] from 0 to 5.\np.mou:1:22",
        "will change d from 0 to 9.\np.mou:2:13",
        "This is the start of the program.\np.mou:1:1",
    ];
    assert_in_order(&answers, &pieces);
}

#[test]
fn print_shows_ranges_and_the_array() {
    let source = "1.5 b: 2 100: 3 5 &sto 4 9000000 &sto 0 &fix 0.25";
    let answers =
        debug("p.m02", source, "watch array 5; c; d; c; p b.; p a..b; p memory[99]@2; p array 5; p &sto; p stack");
    let printed = "b = 1.5\nmemory[0] = 0\nmemory[1] = 1.5\nmemory[99] = 0\nmemory[100] = 2\narray[5] = 3\n\
                   array[5] = 3\narray[9000000] = 4\nThe other cells are 0.\n[0.25]\n";
    assert_in_order(&answers, &["changed array[5] from 0 to 3", printed]);
}

#[test]
fn each_dialect_has_its_own_letters() {
    let answers = debug("p.m79", "A 5 = #F,A.; $F A %A 1 + = @ $$", "b 1:28; c; p a; p &a; up; p a; p 1");
    assert_in_order(&answers, &["a = 6\n&a = 27\n", "a = 5\nmemory[1] = 5\n"]);
    for name in ["p.mse", "p.m02"] {
        let answers = debug(name, "#F; $ $F 1 A: 2 a: @", "b 1:20; c; p A; p a; info locals");
        assert_in_order(&answers, &["A = 1\na = 2\na = 2\nA = 1\n"]);
    }
    // Only its text shows that this one has global capitals.
    assert_in_order(&debug("p", "#F; $ $F 1.5 A: 2 &sqrt &drop @", "s 4; p A; p &A"), &["A = 1.5\n&A = 0\n"]);
}

#[test]
fn narrow_cells_wrap() {
    let folder = Folder::with("p.mou", "32767 1 +");
    let outcome = debug_in(&folder, &["p.mou", "--cell-bits", "16"], "s 3; p 32768");
    assert_in_order(&outcome.fails(0, "from 0 to 32767").text(), &["The text ends here.\n[-32768]"]);
}

#[test]
fn a_chained_program_has_breakpoints_and_a_way_back() {
    let folder = Folder::with("one.mse", "1 2 #F; $ $F &two& @");
    folder.write("TWO.MSE", "5\n6 !");
    let answers = debug_in(&folder, &["one.mse"], "b two.mse:2; c; back 2").ok();
    assert_in_order(&answers, &["Breakpoint 1, TWO.MSE:2:1", "[5]", "one.mse:1:14, in macro F", "[1 2]"]);
}

#[test]
fn from_an_error_one_can_go_back_to_its_cause() {
    let answers = debug("p.mou", "1 z: 0 z:\n8 z. / !", "c; p z; back; back; c; watch z; rc");
    let error = "p.mou:2:6: error: division by zero";
    let pieces = [error, "[8 0]\nz = 0\np.mou:2:6", "[8 0]", "[8 25]", error, "p.mou:1:9 will change z from 1 to 0"];
    assert_in_order(&answers, &pieces);
}

#[test]
fn going_back_repeats_no_input_and_no_output() {
    let folder = Folder::with("p.m02", "0 1 &fopen ? &dup 0 &f! \"<out>\" &rand &time ?");
    let answers = debug_in(&folder, &["p.m02"], "c; 12; 34; rc; c").quiet();
    let ends: Vec<&str> = answers.lines().filter(|line| line.starts_with("[12 0.")).collect();
    assert!(ends.len() == 2 && ends[0] == ends[1] && ends[0].ends_with(" 34]"), "{answers}");
    assert_eq!(answers.lines().filter(|&line| line == "<out>").count(), 1);
    assert_in_order(&answers, &["not written again"]);
    assert_eq!(folder.read("mouse.000"), b"12");
}

#[test]
fn run_starts_again_with_the_same_file_and_breakpoints() {
    let folder = Folder::with("p.mou", "n. ? + n:\nn. ! ?' !");
    folder.write("in", "7");
    let answers = debug_in(&folder, &["p.mou", "--stdin", "in"], "b 2; r; p n; c; r; p n; b 1; r; s; start").quiet();
    let pieces = ["n = 7", "7-1\nThe program has ended", "n = 7", "Breakpoint 2, p.mou:1:1", "[13]\np.mou:1:1"];
    assert_in_order(&answers, &pieces);
}

#[test]
fn a_mistyped_command_changes_nothing() {
    let folder = Folder::with("p.mou", CALLS);
    let look = "i b; bt; frame; p stack; info locals; c";
    let expected = debug_in(&folder, &["p.mou"], &format!("b G; c; up; {look}")).ok();
    for (mistake, words) in [
        ("stpe", "did you mean `step`"),
        ("3 n:", "there is no command `3`"),
        ("re", "could be"),
        ("step x", "whole number"),
        ("step 0", "at least 1"),
        ("back -1", "whole number"),
        ("step 99999999999999999999999", "whole number"),
        ("run now", "nothing after it"),
        ("quit now", "nothing after it"),
        ("break 9", "no code on line 9"),
        ("break 1:99", "no code at column 99"),
        ("break 0", "neither a line nor a macro"),
        ("break Q", "no macro Q"),
        ("break q.mou:1", "no file `q.mou`"),
        ("watch", "needs a letter"),
        ("watch stack", "only cells"),
        ("watch 33554432", "out of range"),
        ("print 18446744073709551615@9", "out of range"),
        ("print 9..3", "empty"),
        ("print né", "neither a letter"),
        ("print array", "only Mouse-2002"),
        ("delete 1 2", "no breakpoint or watchpoint 2"),
        ("frame 3", "no frame 3"),
        ("list 18446744073709551615", "not that long"),
        ("info nothing", "no command `info nothing`"),
    ] {
        let outcome = debug_in(&folder, &["p.mou"], &format!("b G; c; up; {mistake}; {look}"));
        assert_eq!(outcome.fails(0, words).text(), expected, "{mistake}");
    }
}

#[test]
fn what_cannot_be_debugged_is_refused() {
    let folder = Folder::with("p.mou", "1 !");
    folder.write("bad.mou", "1 [");
    folder.mousec(&["debug", "bad.mou"]).fails(1, "never closed");
    folder.mousec(&["debug", "-"]).fails(2, "must be in a file");
    folder.mousec(&["debug", "p.mou", "--stdin", "none"]).fails(1, "cannot read `none`");
    folder.mousec(&["debug", "p.mou", "--stdin", "."]).fails(1, "cannot read `.`");
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let line = "set -o pipefail; echo c | mousec debug p.mou | head -n 5 | tail -n 1";
    assert_eq!(Folder::with("p.mou", "( \"y!\" )").shell(line).quiet(), "y\n");
}

#[test]
fn a_trace_is_that_of_a_compiled_program() {
    let folder = Folder::with("p.mou", "{ #F,2; } 3 $ $F 1% [ 4 ] @");
    let compiled = folder.mousec(&["run", "p.mou"]).stderr;
    assert_eq!(compiled.lines().count(), 8);
    assert_eq!(debug_in(&folder, &["p.mou"], "s 5; back 3; c").stderr, compiled);
}

#[test]
fn the_examples_print_what_they_print_compiled() {
    let folder = Folder::with("none", "");
    for example in [files_in("examples"), files_in("examples/dialects")].concat() {
        let recorded = project("tests/examples").join(example.file_stem().unwrap()).with_extension("in");
        let input = if recorded.exists() { recorded } else { folder.path("none") };
        let example = example.to_str().unwrap();
        let compiled = folder.run(MOUSEC, &["run", example], &std::fs::read(&input).unwrap()).ok();
        let answers = debug_in(&folder, &[example, "--stdin", input.to_str().unwrap()], "c").ok();
        assert!(answers.starts_with(&compiled) && answers.contains("The program has ended."), "{example}: {answers}");
    }
}
