//! Semantic tokens. Unlike an editor's grammar they know the dialect, and which text never runs.

use gen_lsp_types::{Position, SemanticToken, SemanticTokens, SemanticTokensLegend};

use crate::front::Symbol;
use crate::lsp::view::View;

/// In the order of the legend.
#[derive(Clone, Copy)]
enum Kind {
    Comment,
    String,
    Number,
    Operator,
    Keyword,
    Variable,
    Parameter,
    Function,
}

// The modifiers, as bits in the order of the legend.
const DEFINITION: u32 = 1;
const MODIFICATION: u32 = 2;
const STATIC: u32 = 4;
const DEFAULT_LIBRARY: u32 = 8;

pub fn legend() -> SemanticTokensLegend {
    let types = ["comment", "string", "number", "operator", "keyword", "variable", "parameter", "function"];
    let modifiers = ["definition", "modification", "static", "defaultLibrary"];
    SemanticTokensLegend {
        token_types: types.map(String::from).into(),
        token_modifiers: modifiers.map(String::from).into(),
    }
}

pub fn semantic_tokens(view: &View<'_>) -> SemanticTokens {
    let mut data = Vec::new();
    let mut previous = Position::default();
    for (index, token) in view.tokens.list.iter().enumerate() {
        let Some((kind, modifiers)) = classify(view, index) else { continue };
        // Not every editor takes a token that spans lines.
        let mut offset = token.span.range().start;
        for line in view.tokens.text(index).split('\n') {
            let range = view.lines.range(offset..offset + line.len());
            offset += line.len() + 1;
            if line.is_empty() {
                continue;
            }
            let delta_line = range.start.line - previous.line;
            data.push(SemanticToken {
                delta_line,
                delta_start: range.start.character - if delta_line == 0 { previous.character } else { 0 },
                length: range.end.character - range.start.character,
                token_type: kind as u32,
                token_modifiers_bitset: modifiers,
            });
            previous = range.start;
        }
    }
    SemanticTokens { result_id: None, data }
}

fn classify(view: &View<'_>, index: usize) -> Option<(Kind, u32)> {
    let tokens = &view.tokens;
    Some(match tokens[index].symbol {
        Symbol::Blank | Symbol::Invalid(_) => return None,
        Symbol::Comment | Symbol::Prose => (Kind::Comment, 0),
        Symbol::Text | Symbol::UnclosedString => (Kind::String, 0),
        Symbol::Number(_) if tokens.list.get(index + 1).is_some_and(|next| next.symbol == Symbol::Parameter(None)) => {
            (Kind::Parameter, 0)
        }
        Symbol::Number(_) => (Kind::Number, 0),
        Symbol::Parameter(_) => (Kind::Parameter, 0),
        Symbol::Letter(letter) => {
            let written = if view.is_write(index) { MODIFICATION } else { 0 };
            (Kind::Variable, written | if tokens.dialect.is_global(letter) { STATIC } else { 0 })
        }
        Symbol::Define(_) => (Kind::Function, DEFINITION),
        Symbol::Call(_) | Symbol::NamelessCall | Symbol::Comma | Symbol::Semicolon => (Kind::Function, 0),
        Symbol::Function(_) => (Kind::Function, DEFAULT_LIBRARY),
        Symbol::If | Symbol::Else | Symbol::EndIf | Symbol::Loop | Symbol::Break | Symbol::EndLoop => {
            (Kind::Keyword, 0)
        }
        Symbol::Return | Symbol::End | Symbol::EndOfText | Symbol::Chain => (Kind::Keyword, 0),
        _ => (Kind::Operator, 0),
    })
}
