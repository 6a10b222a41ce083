//! Numbers that are written as in other languages, which Mouse reads as several symbols.

use super::context::Context;
use crate::front::habits;
use crate::front::lexer::Symbol;
use crate::ir::arithmetic::Binary;
use crate::warning::Warning;

const MINUS: Symbol = Symbol::Binary(Binary::Subtract);

/// `? -1 =`
pub fn negative_numbers(context: &mut Context<'_>) {
    let tokens = context.tokens;
    for (_, minus, symbol) in context.code() {
        let number = minus + 1;
        if symbol != MINUS || !has_digits(context, number) || !begins_word(context, minus) || context.explained[minus] {
            continue;
        }
        let waiting = context.analysis.operands.waiting(minus) as i32;
        // Whoever writes `y. x. -1 +` to subtract has given the `-` and the `+` all that they take.
        let runs_short = ends_word(context, number) && waiting < context.values_needed(minus);
        if !runs_short && !context.surely_lacks(minus, 2) {
            continue;
        }
        context.upsets[minus] = true;
        context.warn(Warning::CalculatorHabit, |_, context| {
            let digits = tokens.text(number);
            let warning = habits::negative_number(tokens.span(minus..number + 1), digits, tokens.dialect);
            // In `n. -1 n:`, nothing else takes the value that waits.
            let may_be_infix = waiting > 0 && context.values_needed(number + 1) <= waiting;
            if may_be_infix { warning.help(format!("to subtract, write `{digits} -`")) } else { warning }
        });
    }
}

/// `1.5 x:` outside Mouse-2002
pub fn decimals(context: &mut Context<'_>) {
    let (tokens, memory) = (context.tokens, &context.analysis.memory);
    for (_, whole, symbol) in context.code() {
        let Symbol::Number(address) = symbol else { continue };
        let (point, fraction) = (whole + 1, whole + 2);
        if context.symbol(Some(point)) != Some(Symbol::Fetch)
            || !has_digits(context, whole)
            || !has_digits(context, fraction)
        {
            continue;
        }
        let has_sign = whole > 0 && tokens[whole - 1].symbol == MINUS;
        let first = if has_sign { whole - 1 } else { whole };
        // Golfers write `100.1+` for one more than cell 100, but then they store into that cell.
        let is_cell = memory.is_written_by_number(address);
        let may_be_set = memory.has_computed_store
            || memory.scopes[0].stored.iter().any(|letter| tokens.dialect.cell_of(letter) == address);
        if is_cell || !begins_word(context, first) || may_be_set && !ends_word(context, fraction) {
            continue;
        }
        context.explained[first..=fraction].fill(true);
        context.upsets[first] = true;
        context.warn(Warning::OtherDialect, |name, _| habits::decimal(name, tokens.span(first..fraction + 1)));
    }
}

/// Whether a token is a number, and no character literal.
fn has_digits(context: &Context<'_>, index: usize) -> bool {
    matches!(context.symbol(Some(index)), Some(Symbol::Number(_))) && !context.tokens.text(index).starts_with('\'')
}

fn begins_word(context: &Context<'_>, index: usize) -> bool {
    use Symbol::{Blank, Comma, Else, If, Loop};
    matches!(context.symbol(index.checked_sub(1)), None | Some(Blank | Comma | If | Else | Loop))
}

fn ends_word(context: &Context<'_>, index: usize) -> bool {
    use Symbol::{Blank, Comma, Comment, Else, EndIf, Semicolon};
    matches!(context.symbol(Some(index + 1)), None | Some(Blank | Comment | Comma | Semicolon | Else | EndIf))
}
