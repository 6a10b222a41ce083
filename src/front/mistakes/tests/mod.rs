//! What the tests of the checks share, and the tests that concern them all.

mod macros;
mod memory;
mod symbols;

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
fn a_fix_keeps_its_neighbours_apart() {
    mends(Mouse83, StrayBracket, &[("12]30 + !", "12 30 + !"), ("1 !]'a !", "1 ! 'a !"), ("1 2]+", "1 2+")]);
    mends(Mouse83, ReversedStore, &[("4k 6: k. + !", "4 6k: k. + !")]);
    mends(Mouse2002, StrayBracket, &[("1]. !", "1 . !")]);
    mends(Mouse2002, MissingParameter, &[("#Q,&pi; $Q 1% 2% + ! @", "#Q,&pi ,0; $Q 1% 2% + ! @")]);
}

#[test]
fn an_error_in_one_macro_hides_no_warning_in_another() {
    let names: Vec<_> = check_in(Mouse83, "5 n: n ! #A; $A ( 1 x: x ! @").into_iter().map(|found| found.name).collect();
    assert_eq!(names, [Some(ForgottenFetch), None]);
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
