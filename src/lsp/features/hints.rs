//! Inlay hints: the depth of the stack at the end of each line, and each macro's effect.

use gen_lsp_types::{InlayHint, Label, Position, Range};

use super::macros;
use crate::front::Symbol;
use crate::front::analysis::Depth;
use crate::lsp::view::View;

pub fn within(view: &View<'_>, range: Range) -> Vec<InlayHint> {
    let tokens = &view.tokens;
    let mut hints = Vec::new();
    let mut code = tokens.code(0..tokens.list.len()).peekable();
    while let Some((index, symbol)) = code.next() {
        let end = tokens[index].span.range().end;
        let ends_line =
            code.peek().is_none_or(|&(next, _)| tokens.source[end..tokens[next].span.range().start].contains('\n'));
        if let Symbol::Define(_) = symbol {
            hints.push(hint(view.lines.position(end), macros::effect(view, tokens.section_of(index))));
        } else if ends_line {
            hints.extend(depth_after(view, index).map(|label| hint(view.lines.position(end), label)));
        }
    }
    hints.retain(|hint| (range.start..=range.end).contains(&hint.position));
    hints
}

fn hint(position: Position, label: String) -> InlayHint {
    InlayHint {
        position,
        label: Label::String(label),
        kind: None,
        text_edits: None,
        tooltip: None,
        padding_left: Some(true),
        padding_right: Some(true),
        data: None,
    }
}

/// In the main program the whole depth. In a macro or a parameter the change since its start, with a sign.
fn depth_after(view: &View<'_>, index: usize) -> Option<String> {
    let (flow, symbol) = (&view.analysis.flow, view.tokens[index].symbol);
    // Nothing follows a `@`, a `$` or the end of a parameter, so the depth to show is the one that they find.
    let leaves_routine = matches!(symbol, Symbol::Return | Symbol::Comma) || symbol.ends_program();
    let depth = if leaves_routine { flow.before(index) } else { flow.after(index) };
    let owner = match (symbol, view.tokens[index].partner()) {
        (Symbol::Semicolon, Some(call)) => view.analysis.routines.owner(call),
        _ => view.analysis.routines.owner(index),
    };
    let number = |depth: i32| if owner == 0 { depth.to_string() } else { format!("{depth:+}") };
    match depth {
        Depth::Unreached => None,
        Depth::Exactly(depth) => Some(format!("stack {}", number(depth))),
        Depth::AtMost(depth) => Some(format!("stack ≤ {}", number(depth))),
        Depth::Unknown => Some("stack ?".into()),
    }
}
