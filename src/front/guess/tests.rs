use crate::diagnostic::Severity;
use crate::front::Dialect::{self, Cpm, Mouse79, Mouse83, Mouse2002};
use crate::front::{self, Options, Parsed};
use crate::source::{SourceFile, Sources};

fn read(text: &str, detect_dialect: bool) -> Parsed {
    let source = |name, text: &str| SourceFile::decode(name, text.as_bytes(), None);
    let mut sources = Sources::from_iter([source("test", text).unwrap()]);
    front::parse(&mut sources, Options { detect_dialect, ..Options::default() }, &mut |_| source("next", ""))
}

fn names_flag(parsed: &Parsed, dialect: Dialect) -> bool {
    let flag = format!("--dialect {}", dialect.flag());
    parsed.diagnostics.iter().any(|found| found.advice().any(|advice| advice.contains(&flag)))
}

/// Each text is read in this dialect with just a note, and names the flag when read as Mouse-83.
#[track_caller]
fn plainly(dialect: Dialect, texts: &[&str]) {
    for text in texts {
        let parsed = read(text, true);
        let severities: Vec<Severity> = parsed.diagnostics.iter().map(|found| found.severity).collect();
        assert_eq!((parsed.dialect, severities), (dialect, vec![Severity::Note]), "{text}");
        assert!(names_flag(&read(text, false), dialect), "{text}");
    }
}

#[test]
fn mouse_79() {
    let texts = [
        "' step one: set a total\nT 42 =\nT. ! \"!\"\n$$\n",
        "#D,21; !\n$D %A 2 * @\n$$\n",
        "#D,21; ! $D %A 2 * @",
        "5 #D,1,2; + ! $D 2 %A * @ $$",
        "N 5 = ( N. ^ N. ! N N. 1 - = ) $",
        "N5=(N.^N.!NN.1-=)$$",
        "' Hello, world!\n\"Hello\"",
        "'GREETING\n\"Hello\" $$",
        "\"Hi\" ' it's (so \"short\n$$",
        "X ? = X. ! $$ Notes: a < b",
        "#S,X; X. ! $S %A 7 = @ $$",
    ];
    plainly(Mouse79, &texts);
}

#[test]
fn the_extensions_of_mouse_83() {
    plainly(Mouse2002, &["2 &sqrt !", "1.5_ !", "&pi& &sin !"]);
    plainly(Cpm, &["1 G: &menu&", "? [ &time& ] &menu&"]);
}

#[test]
fn what_works_as_mouse_83_stays() {
    let texts = [
        "6 x: x. 6 = [ \"six\" ] $$",
        "\"Hello\" $$",
        "'H !' 'i !' \" and some words\" ~ and more",
        "' !' 5 x:\nx. !",
        "#A,5; $A 1% a + ! @ $$",
        "#A,5;$A1%k+!@$$",
        "?k=[\"ten\"]",
        "'a !' $ That's all, folks",
        "5 0: 0.1 + !",
    ];
    for text in texts {
        let parsed = read(text, true);
        assert!(parsed.dialect == Mouse83 && parsed.diagnostics.is_empty(), "{text}: {:?}", parsed.diagnostics);
    }
    assert_eq!(read("\"ok\" $ $Z 2 &sqrt @", true).dialect, Mouse83);
}

#[test]
fn a_faulty_program_is_not_taken_for_a_lenient_dialect() {
    for text in ["\"a\" #Q; $", "'A !' ( \"hello\"", "5 my_name: 1 !", "1 2 & !"] {
        let parsed = read(text, true);
        assert!(parsed.dialect == Mouse83 && parsed.program.is_none(), "{text}");
    }
}

#[test]
fn an_unclear_text_stays_mouse_83_and_names_the_flag() {
    let texts = [("? 5 = [ \"five\" ] $$", Mouse79), ("1.5 2 * !", Mouse2002), ("&time&", Mouse2002), ("&time&", Cpm)];
    for (text, other) in texts {
        let parsed = read(text, true);
        assert!(parsed.dialect == Mouse83 && names_flag(&parsed, other), "{text}: {:?}", parsed.diagnostics);
    }
}

#[test]
fn a_foreign_symbol_in_mouse_79_is_the_only_error() {
    let texts = [
        "' Big, or small\nN 7 =\nN. 5 › [ \"big\" ]\n$$\n",
        "' Big or small\n? 5 › [ \"big\" ]",
        "N 7 = N. 5 › [ \"big\" ] $$",
        "#D,7; $D %A 5 › ! @ $$",
    ];
    for (text, foreign) in texts.iter().flat_map(|text| [">", "<", "\\", "{", "`"].map(|foreign| (text, foreign))) {
        let parsed = read(&text.replace('›', foreign), true);
        let errors = parsed.diagnostics.iter().filter(|found| found.is_error());
        let places: Vec<_> = errors.map(|error| error.span.map(|span| span.range().start)).collect();
        assert_eq!((parsed.dialect, places), (Mouse79, vec![text.find('›')]), "{text} with {foreign}");
        assert!(!names_flag(&parsed, Mouse83), "{text} with {foreign}");
    }
    assert_eq!(read("' Sets two letters\nN 7 = 5 M: N. ! $$", true).dialect, Mouse79);
}

#[test]
fn a_slip_in_mouse_83_does_not_make_it_mouse_79() {
    for text in ["' my first program\n5 x: x. !", "x 5 = x. 3 > [ \"big\" ]", "k ? = [ 1 2 < ! ] $$"] {
        assert_eq!(read(text, true).dialect, Mouse83, "{text}");
    }
}
