use proptest::prelude::*;

use super::Tokens;
use crate::front::{Dialect, Symbol};
use crate::source::FileId;

fn scan(text: &str) -> Tokens<'_> {
    Tokens::scan(text, FileId::MAIN, Dialect::Mouse83)
}

fn texts_of<'a>(tokens: &Tokens<'a>, wanted: Symbol) -> Vec<&'a str> {
    (0..tokens.list.len()).filter(|&index| tokens[index].symbol == wanted).map(|index| tokens.text(index)).collect()
}

fn partners(text: &str) -> Vec<Option<usize>> {
    scan(text).list.iter().map(|token| token.partner()).collect()
}

proptest! {
    #[test]
    fn any_text_is_its_tokens_put_together(text in r#"[\[\]()|^#,;$@%&"'~!?aFf1. \n“é−]{0,40}"#) {
        for dialect in Dialect::ALL {
            let tokens = Tokens::scan(&text, FileId::MAIN, dialect);
            let pieces: Vec<&str> = tokens.sections.iter().flat_map(|section| section.tokens.clone()).map(|index| tokens.text(index)).collect();
            prop_assert!(!pieces.contains(&""));
            prop_assert_eq!(&pieces.concat(), &text);
        }
    }
}

#[test]
fn each_kind_of_bracket_pairs_on_its_own() {
    assert_eq!(partners("[(|]^)"), [Some(3), Some(5), Some(0), Some(0), Some(1), Some(1)]);
}

#[test]
fn brackets_do_not_pair_across_a_parameter_or_a_definition() {
    assert_eq!(partners("(#A,);)"), [Some(5), Some(4), Some(1), None, Some(1), Some(0)]);
    assert_eq!(partners("[$A]"), [None, None, None]);
}

#[test]
fn prose_follows_only_an_outermost_end() {
    let tokens = scan("1 [ $ ] 2 $ it's \"over  ~ said $B\n[ too $A @ so");
    assert_eq!(texts_of(&tokens, Symbol::Prose), ["it's \"over", "[ too", "so"]);
    assert_eq!(texts_of(&tokens, Symbol::Comment), ["~ said $B"]);
}
