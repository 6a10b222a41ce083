//! The options that govern warnings and the reading of old files, through the command.

mod support;

use support::{Folder, project};

const TWO_MISTAKES: &str = "5 n: n ! #A; $A \"a\"";

#[test]
fn an_allowed_warning_is_not_shown() {
    let folder = Folder::with("p.mou", TWO_MISTAKES);
    let said =
        folder.mousec(&["check", "p.mou", "--allow", "missing-return"]).fails(0, "[forgotten-fetch]").stderr.clone();
    assert!(!said.contains("missing-return"), "{said}");
    assert_eq!(folder.shell("mousec run p.mou --deny-warnings --allow missing-return,forgotten-fetch").quiet(), "13a");
    folder.mousec(&["check", "p.mou", "--allow", "forgoten-fetch"]).fails(2, "'forgotten-fetch'");
}

#[test]
fn a_denied_warning_stops_each_command_before_it_does_anything() {
    let folder = Folder::with("p.mou", TWO_MISTAKES);
    for [command, source] in [["build", "p.mou"], ["run", "p.mou"], ["check", "p.mou"], ["eval", TWO_MISTAKES]] {
        assert_eq!(folder.mousec(&[command, source, "--deny-warnings"]).fails(1, "[forgotten-fetch]").text(), "");
    }
    assert_eq!(folder.list(""), ["p.mou"]);
}

#[test]
fn every_warning_is_documented() {
    let refusal = Folder::new().mousec(&["check", "-", "--allow", "?"]).stderr;
    let names = refusal.split("[possible values: ").nth(1).unwrap().split(']').next().unwrap();
    let page = std::fs::read_to_string(project("docs/warnings.md")).unwrap();
    for name in names.split(',').map(str::trim) {
        assert!(page.contains(&format!("\n| `{name}` |")), "{name}");
    }
}

#[test]
fn the_examples_and_the_benchmarks_get_no_warning() {
    let find = "find examples benches -regex '.*[.]\\(mou\\|m79\\|mse\\|m02\\)' -exec mousec check {} + -print";
    let checked = Folder::new().shell(&format!("cd '{}' && {find}", project("").display())).quiet();
    assert!(checked.lines().count() > 30);
}

#[test]
fn the_text_decides_only_where_nothing_else_names_the_dialect() {
    let folder = Folder::new();
    for name in ["p.mouse", "p.MOU"] {
        folder.write(name, "T 42 = T. ! $$");
    }
    let guessed = folder.mousec(&["run", "p.mouse", "--deny-warnings"]);
    assert_eq!((guessed.fails(0, "as Mouse-79").text().as_str(), guessed.stderr.lines().count()), ("42", 1));
    assert_eq!(folder.mousec(&["run", "p.MOU"]).fails(0, "try `--dialect 79`").text(), "0");
    assert_eq!(folder.mousec(&["run", "p.mouse", "--dialect", "83"]).fails(0, "try `--dialect 79`").text(), "0");
    assert_eq!(folder.mousec(&["run", "p.mouse", "--dialect", "79"]).quiet(), "42");
    folder.shell("echo '2 &sqrt' | mousec run - --cell-bits 16").fails(1, "the cells of Mouse-2002 are doubles");
}

#[test]
fn dos_code_pages_reach_chained_files_too() {
    let folder = Folder::with("p.mse", b"\"\xC9\x9B\" &next&\r\n\x1A\xFF");
    folder.write("NEXT.MSE", b"\"\xD5\"");
    for (name, printed) in [("cp437", "╔¢╒"), ("IBM437", "╔¢╒"), ("850", "╔øı")] {
        assert_eq!(folder.mousec(&["run", "p.mse", "--encoding", name]).quiet(), printed);
    }
    folder.mousec(&["run", "p.mse", "--encoding", "cp438"]).fails(2, "cp437");
}
