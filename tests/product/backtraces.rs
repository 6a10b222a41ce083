//! The notes below a run-time error. `tests/cases/backtraces.toml` has those that every target checks.

use crate::support::generator::random::Random;
use crate::support::generator::sample::{Kind, MAIN_FILE, Sample};
use crate::support::{Folder, MOUSEC, cases, notes, setting};

/// What a program that fails writes on standard error.
fn errors(source: &str, options: &str) -> String {
    let run = Folder::with("p.mou", source).shell(&format!("mousec build p.mou {options} 2> warnings && ./p <<< 0"));
    run.fails(1, ": error: ").stderr.clone()
}

/// The source line and the carets, without their margins.
fn quotation(source: &str) -> [String; 2] {
    let errors = errors(source, "");
    [2, 3].map(|index| errors.lines().nth(index).unwrap().split_once("| ").unwrap().1.to_owned())
}

#[test]
fn the_caret_stands_under_its_symbol() {
    assert_eq!(quotation("\t1\t? /"), ["    1    ? /", "           ^"]);
    assert_eq!(quotation("\"日本e\u{301}\" 1 ? /"), ["\"日本e\u{301}\" 1 ? /", "            ^"]);
    assert_eq!(quotation("1\r\n? / ~ half\r\n!\r\n"), ["? / ~ half", "  ^"]);
}

#[test]
fn a_source_line_cannot_command_the_terminal() {
    assert_eq!(quotation("\"\x1B[2J\x07\u{9B}\u{202E}\" 1 ? /"), ["\"␛[2J␇��\" 1 ? /", "              ^"]);
}

#[test]
fn a_long_line_is_cut_around_the_symbol() {
    for (before, after) in [(0, 500), (500, 0), (20, 20), (499, 500), (500, 500), (501, 500)] {
        let [line, carets] = quotation(&format!("{}1 ?/{}", "\"é\"".repeat(before), "\"é\"".repeat(after)));
        assert_eq!(line.chars().nth(carets.len() - 1), Some('/'), "{line}\n{carets}");
        assert_eq!((line.starts_with("..."), line.ends_with("...")), (before > 0, after > 0), "{line}");
        assert!(line.len() < 110, "{line}");
    }
}

#[test]
fn a_chain_without_a_pattern_keeps_both_ends() {
    let macros: String = ('A'..).zip('B'..='Z').map(|(name, next)| format!("${name} #{next}; @\n")).collect();
    let errors = errors(&format!("#A; $\n{macros}$Z 1 ? / @"), "");
    let notes: Vec<&str> = errors.lines().filter_map(|line| line.strip_prefix("   = note: ")).collect();
    assert_eq!(notes.len(), 22, "{errors}");
    assert_eq!(
        [notes[0], notes[18], notes[21]],
        ["reached from `#Z` at p.mou:26:4", "and from 5 more", "reached from `#A` at p.mou:1:1"]
    );
}

#[test]
fn removed_calls_are_admitted() {
    let tail_calls = "#F,5; ! $\n$F 1% n: n. [ #F,n. 1 -; @ ] 1 ? / @";
    let relays = "#A,1 ? /; ! $\n$A #B,1%; @\n$B 1% @";
    for (source, words) in [(tail_calls, "removed tail calls"), (relays, "only pass a parameter on")] {
        let (whole, optimised) = (errors(source, "-O0"), errors(source, ""));
        assert!(optimised.contains(words) && !whole.contains("removed"), "{whole}{optimised}");
        assert!(notes::agree(&whole, &optimised), "{whole}{optimised}");
        let silent: Vec<&str> = optimised.lines().filter(|line| !line.contains(words)).collect();
        assert!(!notes::agree(&whole, &silent.join("\n")), "{whole}{optimised}");
    }
}

#[test]
fn tail_calls_are_admitted_after_a_guard_has_failed() {
    // The store hits a letter in the last round only.
    let source = "#F,5,?; ! $\n$F 1% n: 2% d: 7 n. 5000 * 3 + : n. [ #F,n. 1 -,d.; @ ] 1 d. / @";
    let (whole, optimised) = (errors(source, "-O0"), errors(source, ""));
    assert!(optimised.contains("removed tail calls") && notes::agree(&whole, &optimised), "{whole}{optimised}");
}

#[test]
fn without_backtraces_no_source_is_kept() {
    let folder = Folder::with("p.mou", "#A; $ $A 1 ? / @ ~ a secret");
    let has_source = |file| folder.read(file).windows(8).any(|bytes| bytes == b"a secret");
    let run = folder.shell("mousec build p.mou --no-backtrace && ./p <<< 0");
    assert_eq!(run.fails(1, "").stderr, "p.mou:1:14: error: division by zero\n");
    folder.shell("mousec build p.mou -o usual && mousec build p.mou --emit lib").quiet();
    assert_eq!(["usual", "p", "libp.a"].map(has_source), [true, false, false]);
}

#[test]
fn eval_and_the_repl_use_the_same_words() {
    let folder = Folder::new();
    let notes = ["= note: it needs 2 values, and the stack holds 1\n", "= note: reached from `#A` at "];
    for line in ["mousec eval '#A; $A ? [ 1 ] + @' <<< 1", "printf '%s\\n' '$A 1 + @' '#A;' | mousec repl"] {
        let errors = folder.shell(line).stderr;
        assert!(notes.iter().all(|note| errors.contains(note)), "{errors}");
    }
    folder.mousec(&["eval", "--infix", "7 ÷ (2 - 2)"]).fails(1, "1 | 7 ÷ (2 - 2)\n  |   ^\n");
}

/// Puts some `?`s into the macros of a generated program, and cuts its input short.
fn sabotage(sample: &mut Sample, random: &mut Random) {
    for (_, text) in &mut sample.files {
        for _ in 0..3 {
            let blanks: Vec<usize> = text.match_indices(' ').map(|(index, _)| index).collect();
            let in_macros = &blanks[blanks.partition_point(|&index| Some(index) < text.find("\n$"))..];
            if !in_macros.is_empty() {
                text.insert_str(random.pick(in_macros), random.pick(&[" ? !", " 1 ? / !", " ? [ + + ! ]"]));
            }
        }
    }
    sample.input = "-1 ".repeat(random.pick(&[1, 3, 10, 40])) + random.pick(&["0", "1 1 1", ""]);
}

/// `MOUSEC_PROGRAMS`, `MOUSEC_SEED` and `MOUSEC_UNDER_TEST` work as for `tests/properties.rs`.
#[test]
fn generated_programs_name_the_callers_that_the_interpreter_does() {
    let (folder, wanted) = (Folder::new(), setting("MOUSEC_PROGRAMS", 100));
    let compiler = std::env::var("MOUSEC_UNDER_TEST").unwrap_or(MOUSEC.into());
    let (mut compared, mut with_gaps) = (0, 0);
    for seed in setting("MOUSEC_SEED", 1).. {
        let mut random = Random::new(seed);
        let mut sample = Sample::new(Kind::executable(random.pick(&["83", "83", "2002", "cpm", "79"])), &mut random);
        sabotage(&mut sample, &mut random);
        sample.write_to(&folder);
        if random.one_in(4) {
            sample.tighten(&mut random, &folder);
        }
        let Ok(Some(expected)) = sample.interpret(&folder) else { continue };
        if expected.stderr.matches("reached from").count() < 2 {
            continue;
        }
        let unusual = random.pick(&["-O0", "-gO0", "--piece-size=12", "--disable-pass=inline", "--disable-pass=bind"]);
        for option in ["-O2", unusual] {
            let limits = cases::limit_flags(sample.limits).join(" ");
            let build =
                format!("'{compiler}' build {MAIN_FILE} -o p --dialect {} {limits} {option}", sample.kind.dialect);
            folder.shell(&build).ok();
            let found = folder.run(folder.path("p"), &[], sample.input.as_bytes()).stderr;
            let agrees =
                if option.ends_with("O0") { found == expected.stderr } else { notes::agree(&expected.stderr, &found) };
            assert!(agrees, "seed {seed}: {build}\n{sample}--- interpreted\n{}--- compiled\n{found}", expected.stderr);
            with_gaps += u64::from(found.contains("may have removed"));
        }
        compared += 1;
        if compared == wanted {
            break;
        }
    }
    println!("{compared} programs agree, and {with_gaps} of their builds admit a gap");
    assert!(with_gaps < compared, "gaps would excuse nearly anything");
}
