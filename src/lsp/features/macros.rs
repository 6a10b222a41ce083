//! What there is to say of a macro: its comment, its parameters and its effect on the stack.

use std::collections::BTreeMap;

use crate::front::analysis::{Callee, Depth};
use crate::front::{Dialect, Symbol, Tokens};
use crate::lsp::markup::Markup;
use crate::lsp::view::View;

/// A signature names no more parameters than this.
const SHOWN_PARAMETERS: usize = 26;

pub struct Description {
    letter: char,
    /// The letter that the macro keeps each parameter in, or else how it runs the parameter.
    pub parameters: Vec<String>,
    /// It has a `%` whose number is computed.
    takes_more: bool,
    pub effect: String,
    pub comment: String,
    /// The `( x y -- z )` of its stack comment.
    picture: Option<String>,
}

/// What a routine does to the stack, in a few words.
pub fn effect(view: &View<'_>, routine: usize) -> String {
    let fixed = view.analysis.effects.takes_and_leaves(Callee::Routine(routine));
    match (fixed, view.analysis.flow.results[routine]) {
        (Some((takes, leaves)), _) => format!("takes {takes}, leaves {leaves}"),
        (None, Depth::Unreached) => "never returns".into(),
        (None, _) => "its effect on the stack varies".into(),
    }
}

impl Description {
    /// `section` is a macro's.
    pub fn new(view: &View<'_>, section: usize) -> Self {
        let tokens = &view.tokens;
        let mut names: BTreeMap<usize, Option<&str>> = BTreeMap::new();
        let mut takes_more = false;
        for (index, symbol) in tokens.code(tokens.sections[section].tokens.clone()) {
            match tokens.parameter_number(index) {
                Some(number @ 1..=SHOWN_PARAMETERS) => {
                    let name = names.entry(number).or_default();
                    *name = name.or_else(|| kept_in(tokens, index));
                }
                Some(0) => {}
                _ => takes_more |= matches!(symbol, Symbol::Parameter(_)),
            }
        }
        let name = |number: usize| match names.get(&number).copied().flatten() {
            Some(letter) => letter.to_owned(),
            None if tokens.dialect == Dialect::Mouse79 => format!("%{}", char::from(b'A' + number as u8 - 1)),
            None => format!("{number}%"),
        };
        Self {
            letter: tokens.sections[section].letter.unwrap_or('X'),
            parameters: (1..=names.keys().copied().max().unwrap_or(0)).map(name).collect(),
            takes_more,
            effect: effect(view, section),
            comment: comment(tokens, section),
            picture: tokens.stack_comment(section).map(|comment| comment.picture.into()),
        }
    }

    /// A call, such as `#G,a,b;`, and then the stack comment if there is one.
    pub fn signature(&self) -> String {
        let parameters: String = self.parameters.iter().map(|name| format!(",{name}")).collect();
        let call = format!("#{}{parameters}{};", self.letter, if self.takes_more { ",…" } else { "" });
        match &self.picture {
            Some(picture) => format!("{call} ~ {picture}"),
            None => call,
        }
    }

    /// The comment and the effect.
    pub fn documentation(&self, markup: Markup) -> String {
        let parameters = match (self.parameters.len(), self.takes_more) {
            (_, true) => "Chooses its parameters as it runs".into(),
            (0, false) => "No parameters".into(),
            (1, false) => "1 parameter".into(),
            (count, false) => format!("{count} parameters"),
        };
        format!("{}\n\n{parameters}. Stack: {}.", markup.comment(&self.comment), self.effect).trim_start().to_owned()
    }
}

/// The `n` of `1% n:`, or of Mouse-79's `N %A =`, where `run` is the `%`.
fn kept_in<'a>(tokens: &Tokens<'a>, run: usize) -> Option<&'a str> {
    let mut after = tokens.code(run + 1..tokens.list.len());
    match (tokens.code(0..run).next_back(), after.next(), after.next()) {
        (_, Some((letter, Symbol::Letter(_))), Some((_, Symbol::Store)))
        | (Some((letter, Symbol::Letter(_))), Some((_, Symbol::StoreAddressFirst)), _) => Some(tokens.text(letter)),
        _ => None,
    }
}

/// The comment above a `$X`, or else the one at the end of its line. Of a stack comment, only the remark counts.
fn comment(tokens: &Tokens<'_>, section: usize) -> String {
    let definition = tokens.sections[section].tokens.start;
    let mut comments = tokens.comments_above(definition);
    if comments.is_empty() {
        let line = (definition + 1..tokens.list.len()).take_while(|&index| {
            !tokens.text(index).contains('\n') && !matches!(tokens[index].symbol, Symbol::Define(_))
        });
        comments.extend(line.filter(|&index| tokens[index].symbol == Symbol::Comment));
    }
    let stack_comment = tokens.stack_comment(section);
    comments.retain(|&index| stack_comment.as_ref().is_none_or(|comment| comment.token != index));
    let mut lines: Vec<&str> =
        comments.iter().map(|&index| tokens.text(index).trim_start_matches(['~', '\'']).trim()).collect();
    lines.extend(stack_comment.map(|comment| comment.remark).filter(|remark| !remark.is_empty()));
    lines.join("\n")
}
