//! The commands that the documents show, and the pages that are generated.
//!
//! In a `console` block, a line that begins with `$ ` is run, and the lines after it are what it
//! must print, on either stream. A `mouse` block whose first line is `~ NAME` is that file.
//! A `debugger` block is one such command with what a person types, each line after its prompt.

use std::fs;
use std::path::Path;

use crate::support::{Folder, files_in, project};

fn pages() -> Vec<std::path::PathBuf> {
    files_in("docs").into_iter().chain([project("README.md")]).collect()
}

/// Runs a page's commands, and gives how many there were.
fn follow(page: &Path) -> usize {
    let (text, folder, mut count) = (fs::read_to_string(page).unwrap(), Folder::new(), 0);
    folder.shell(&format!("cp -r '{}' .", project("examples").display())).quiet();
    for block in text.split("```").skip(1).step_by(2) {
        let (language, body) = block.split_once('\n').unwrap();
        if let Some(name) = body.strip_prefix("~ ").filter(|_| language == "mouse") {
            folder.write(name.lines().next().unwrap(), body);
        }
        for exchange in format!("\n{body}").split("\n$ ").skip(1).filter(|_| language == "console") {
            let (command, expected) = exchange.split_once('\n').unwrap_or((exchange, ""));
            let printed = folder.shell(&format!("exec 2>&1; {command}")).text();
            assert_eq!(printed.trim_end(), expected.trim_end(), "{}: {command}", page.display());
            count += 1;
        }
        if language == "debugger" {
            follow_dialogue(body, &folder);
            count += 1;
        }
    }
    count
}

fn follow_dialogue(block: &str, folder: &Folder) {
    let (command, dialogue) = block.strip_prefix("$ ").unwrap().split_once('\n').unwrap();
    let (mut typed, mut expected) = (String::new(), String::new());
    for line in dialogue.split_inclusive('\n') {
        match line.strip_prefix("(mouse) ").or_else(|| line.strip_prefix("input> ")) {
            Some(text) => typed += text,
            None => expected += line,
        }
    }
    folder.write("typed", typed);
    assert_eq!(folder.shell(&format!("exec 2>&1; {command} < typed")).text(), expected, "{command}");
}

#[test]
fn the_commands_in_the_documents_do_what_they_show() {
    assert!(pages().iter().map(|page| follow(page)).sum::<usize>() > 30);
}

#[test]
fn links_lead_somewhere() {
    for page in pages() {
        for link in fs::read_to_string(&page).unwrap().split("](").skip(1) {
            let path = link.split([')', '#']).next().unwrap();
            assert!(page.parent().unwrap().join(path).exists(), "{}: {path}", page.display());
        }
    }
}

#[test]
fn the_reference_of_functions_is_the_table() {
    let reference = Folder::new().mousec(&["functions"]).quiet();
    snapbox::assert_data_eq!(reference, snapbox::Data::read_from(&project("docs/functions.md"), None).raw());
}

#[test]
fn every_option_and_every_pass_is_documented() {
    let read = |page| fs::read_to_string(project(page)).unwrap();
    let help = Folder::new().shell("for command in build eval rpn debug; do mousec $command -h; done").quiet();
    for option in help.split([' ', '\n']).filter(|word| word.starts_with("--")) {
        assert!(read("docs/command-line.md").contains(option.trim_end_matches([':', ',', '\''])), "{option}");
    }
    let passes = help.lines().find(|line| line.contains("--after <PASS>")).unwrap().split("values: ").nth(1).unwrap();
    for pass in passes.trim_end_matches(']').split(", ") {
        assert!(read("docs/architecture.md").contains(&format!("| `{pass}` |")), "{pass}");
    }
}
