//! Operators of other languages, which mean something else in Mouse.

use super::context::Context;
use crate::front::lexer::Symbol;
use crate::front::{Dialect, functions};
use crate::ir::arithmetic::{Binary, Relation};
use crate::runtime::decimal::FUNCTIONS;
use crate::warning::Warning;

const DIVIDE: Symbol = Symbol::Binary(Binary::Divide);

/// `// add them up`. The words run as code, and may well be errors, so this looks at broken text too.
pub fn slash_comments(context: &mut Context<'_>) {
    let tokens = context.tokens;
    let mark = if tokens.dialect == Dialect::Mouse79 { "'" } else { "~" };
    for (number, section) in tokens.sections.iter().enumerate() {
        for (index, symbol) in tokens.code(section.tokens.clone()) {
            if symbol != DIVIDE || context.symbol(Some(index + 1)) != Some(DIVIDE) || !follows_blank(context, index) {
                continue;
            }
            let span = tokens[index].span.to(tokens[index + 1].span);
            let after = tokens.source[span.range().end..].trim_start_matches([' ', '\t']);
            let word_follows = after.bytes().take_while(u8::is_ascii_alphabetic).take(2).count() == 2;
            let starts_line = tokens.begins_line(index);
            let has_operands = context.analysis.operands.waiting(index) >= 2;
            // After an earlier comment, its words are the operands.
            if (starts_line || word_follows) && (!has_operands || context.muted[number]) && !is_fed(context, index) {
                context.muted[number] = true;
                context.upsets[index] = true;
                context.warn(Warning::ForeignOperator, |name, _| {
                    name.at(span, "`//` begins no comment in Mouse: it divides twice")
                        .fix(format!("for a comment, write `{mark}`"), [(span, mark.into())])
                });
            }
        }
    }
}

/// Whether a `//` in an intact section surely has the three values that it divides.
fn is_fed(context: &Context<'_>, index: usize) -> bool {
    let section = context.tokens.section_of(index);
    !context.muted[section] && context.analysis.depth_of_stack(index).upper_bound().is_some_and(|depth| depth >= 3)
}

/// `<=`, `>=`, `==`, `!=`, `<>` and `//`, where the stack has two operands for them and not three.
pub fn foreign_operators(context: &mut Context<'_>) {
    let tokens = context.tokens;
    for (_, index, first) in context.code() {
        let second = context.symbol(Some(index + 1));
        let Some((reading, meaning, mended)) = second.and_then(|second| spelling(first, second, tokens.dialect)) else {
            continue;
        };
        let lacks_third = context.surely_lacks(index, 3);
        // Whoever puts blanks around the pair would have put one inside it, too.
        let stands_apart = follows_blank(context, index)
            && context.symbol(Some(index + 2)).is_none_or(Symbol::is_trivia)
            && context.analysis.operands.waiting(index) == 2;
        if context.explained[index] || !lacks_third && !stands_apart {
            continue;
        }
        context.upsets[index] = true;
        context.explained[index..=index + 1].fill(true);
        context.warn(Warning::ForeignOperator, |name, _| {
            let span = tokens[index].span.to(tokens[index + 1].span);
            name.at(span, format!("`{}` is two symbols in Mouse: it {reading}", &tokens.source[span.range()]))
                .fix(format!("for {meaning}, write `{mended}`"), [(span, mended.into())])
        });
    }
}

/// What a pair of symbols does, what it means elsewhere, and how Mouse spells that.
fn spelling(first: Symbol, second: Symbol, dialect: Dialect) -> Option<(&'static str, &'static str, &'static str)> {
    use Relation::{Equal, Greater, Less};
    use Symbol::Compare;
    let either = |function, symbols| if dialect == Dialect::Mouse2002 { function } else { symbols };
    Some(match (first, second) {
        (Compare(Less), Compare(Equal)) => ("compares twice", "less or equal", either("&le", "> 0 =")),
        (Compare(Greater), Compare(Equal)) => ("compares twice", "greater or equal", either("&ge", "< 0 =")),
        (Compare(Equal), Compare(Equal)) => ("compares twice", "equal", "="),
        (Compare(Less), Compare(Greater)) => ("compares twice", "not equal", either("&ne", "= 0 =")),
        (Symbol::WriteNumber, Compare(Equal)) => ("prints, and then compares", "not equal", either("&ne", "= 0 =")),
        (DIVIDE, DIVIDE) => ("divides twice", "a whole quotient", either("/ &int", "/")),
        _ => return None,
    })
}

/// `3 5 &min !`: two values wait that nothing takes, and the last is not from the clock as well.
pub fn minutes_as_minimums(context: &mut Context<'_>) {
    let tokens = context.tokens;
    let (Some(minute), Some(minimum)) = (functions::find("min"), functions::spelling("min")) else { return };
    if tokens.dialect != Dialect::Mouse2002 {
        return;
    }
    let reads_clock =
        |(_, symbol)| matches!(symbol, Symbol::Function(row) if FUNCTIONS[row].group == FUNCTIONS[minute].group);
    for (_, index, symbol) in context.code() {
        if symbol == Symbol::Function(minute)
            && !tokens.code(0..index).next_back().is_some_and(reads_clock)
            && context.analysis.operands.waiting(index) >= 2
            && context.values_needed(index) <= context.analysis.operands.waiting(index) as i32 - 2
        {
            context.warn(Warning::CalculatorHabit, |name, _| {
                let span = tokens[index].span;
                name.at(span, "`&min` is the minute of the hour, and takes no values")
                    .fix(format!("for the smaller of two values, write `{minimum}`"), [(span, minimum.into())])
            });
        }
    }
}

fn follows_blank(context: &Context<'_>, index: usize) -> bool {
    index == 0 || context.tokens[index - 1].symbol == Symbol::Blank
}
