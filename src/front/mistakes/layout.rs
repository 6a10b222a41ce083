//! Mistakes in where the main program and the macros begin and end.

use std::ops::Range;

use super::context::Context;
use super::edits::is_gap;
use crate::front::analysis::Depth;
use crate::front::lexer::Symbol;
use crate::front::tokens::Tokens;
use crate::source::Span;
use crate::warning::Warning;

/// `$A "a" $B "b" @`: the program ends where A should have returned.
pub fn missing_returns(context: &mut Context<'_>) {
    let tokens = context.tokens;
    let main_is_empty = tokens.code(tokens.sections[0].tokens.clone()).next().is_none();
    for (number, section) in tokens.sections.iter().enumerate() {
        let Some(letter) = section.letter else { continue };
        let mut code = tokens.code(section.tokens.clone()).filter(|&(_, symbol)| symbol != Symbol::EndOfText);
        let Some((last, symbol)) = code.next_back() else { continue };
        // In `$A "a" #A;` the main program was meant to follow A, which now calls itself for ever.
        let swallows_main = main_is_empty && symbol == Symbol::Semicolon;
        if context.muted[number] || context.analysis.flow.after(last) == Depth::Unreached && !swallows_main {
            continue;
        }
        let next = match tokens.sections.get(number + 1).and_then(|next| next.letter) {
            Some(next) => format!("the definition of {next}"),
            None => "the end of the file".into(),
        };
        context.warn(Warning::MissingReturn, |name, _| {
            let title = format!("macro {letter} runs into {next}, which ends the program");
            name.at(tokens[last].span, title)
                .fix("to return from the macro, add `@` after this", [(tokens[last].span.end(), " @".into())])
                .help("if the program should end here, add `$`")
        });
    }
}

/// `$A "a" @ #A; $`: the call stands where nothing can run.
pub fn macros_before_main(context: &mut Context<'_>) {
    let tokens = context.tokens;
    let last_of_main = tokens.code(tokens.sections[0].tokens.clone()).next_back();
    let main_is_closed = matches!(last_of_main, Some((_, Symbol::End)));
    if main_is_closed || context.surroundings.library || context.surroundings.stack_is_given {
        return;
    }
    for section in &tokens.sections[1..] {
        let Some(prose) = prose_in(tokens, section.tokens.clone()) else { continue };
        if !is_main_program(context, &tokens.source[prose.range()], last_of_main.is_none()) {
            continue;
        }
        let first_macro = tokens.sections[1].tokens.start;
        let above = tokens.comments_above(first_macro).first().copied().unwrap_or(first_macro);
        let moved = format!("{}\n", &tokens.source[prose.range()]);
        context.warn(Warning::MacroBeforeMain, |name, _| {
            let edits = [(tokens[above].span.start(), moved), (prose, String::new())];
            name.at(prose, "this never runs: the main program ends where the first macro begins")
                .fix("move the main program above the macros", edits)
        });
        return;
    }
}

/// From the first prose in a range to the end of the last one's line, without what follows Mouse-79's `$$`.
fn prose_in(tokens: &Tokens<'_>, range: Range<usize>) -> Option<Span> {
    let text = range.take_while(|&index| tokens[index].symbol != Symbol::EndOfText);
    let mut prose = text.filter(|&index| tokens[index].symbol == Symbol::Prose);
    let first = prose.next()?;
    let end = prose.last().unwrap_or(first) + 1;
    let next = if is_gap(tokens, end) { end + 1 } else { end };
    let has_comment = tokens.list.get(next).is_some_and(|token| token.symbol == Symbol::Comment);
    Some(tokens.span(first..if has_comment { next + 1 } else { end }))
}

/// Whether prose reads as code. A file of macros for others to load may have real prose.
fn is_main_program(context: &Context<'_>, prose: &str, main_is_empty: bool) -> bool {
    let tokens = Tokens::scan(prose, context.tokens.file, context.tokens.dialect);
    let code = || tokens.code(0..tokens.list.len());
    let is_invalid = code().any(|(_, symbol)| matches!(symbol, Symbol::Invalid(_) | Symbol::UnclosedString));
    let calls_macro = code().any(|(_, symbol)| context.analysis.routines.called(symbol).is_some());
    let prints = code().any(|(_, symbol)| matches!(symbol, Symbol::Text | Symbol::WriteNumber | Symbol::WriteByte));
    let has_words = code().any(|(index, _)| tokens.is_word_of_prose(index));
    !is_invalid && !has_words && (calls_macro || main_is_empty && prints)
}
