//! A letter without its `.`, where its value was meant and not its address.

use super::context::Context;
use crate::front::analysis::Use;
use crate::front::lexer::{Symbol, alphabet_index};
use crate::ir::arithmetic::Binary;
use crate::warning::Warning;

/// An offset this large, added to a letter, is the base of an array and the letter its index.
const ARRAY_BASE: i64 = 100;

/// `5 n: n n * !`
pub fn forgotten_fetches(context: &mut Context<'_>) {
    let tokens = context.tokens;
    for (section, index, symbol) in context.code() {
        let Symbol::Letter(letter) = symbol else { continue };
        let scope = context.analysis.memory.scopes[tokens.scope(section, letter)];
        // A letter that nothing stores into is no variable. Golfers write `k` for 10.
        if !scope.stored.contains(letter) || context.explained[index] {
            continue;
        }
        let is_mistake = match context.use_of(index) {
            Use::Fetched | Use::Stored => false,
            Use::Indexed => is_index(context, index, letter),
            Use::Escaped => is_stored_back(context, index) || !can_be_followed(context),
            Use::Counted => !is_pointer_arithmetic(context, index, scope.indexed.contains(letter)),
        };
        if is_mistake {
            context.warn(Warning::ForgottenFetch, |name, _| {
                let span = tokens[index].span;
                name.at(span, format!("`{letter}` is the address of a variable, not its value"))
                    .fix(format!("to fetch the value, write `{letter}.`"), [(span.end(), ".".into())])
            });
        }
    }
}

/// Whether any code could fetch or store through an address that it was given.
fn can_be_followed(context: &Context<'_>) -> bool {
    let around = context.surroundings;
    context.analysis.memory.has_computed_access() || around.library || around.stack_is_given || around.is_chained
}

/// `a i + .` and `i 1000 + .`: the sum has a base already, so the letter is meant as the index.
fn is_index(context: &Context<'_>, index: usize, letter: char) -> bool {
    let operands = &context.analysis.operands;
    if context.symbol(operands.consumer(index)) != Some(Symbol::Binary(Binary::Add)) {
        return false;
    }
    match context.symbol(operands.sibling(index)) {
        Some(Symbol::Letter(base)) => alphabet_index(base) < alphabet_index(letter),
        // The two ends of a frame are where an array relative to it would be counted from.
        Some(Symbol::Number(_)) if matches!(letter, 'a' | 'A' | 'z' | 'Z') => false,
        Some(Symbol::Number(bits)) => context.tokens.dialect.cell().rounded(bits) >= ARRAY_BASE,
        _ => false,
    }
}

/// `i 1 + i:`
fn is_stored_back(context: &Context<'_>, index: usize) -> bool {
    let operands = &context.analysis.operands;
    let sum = operands.whole_sum(index);
    let target = operands.consumer(sum).and_then(|store| operands.address(context.tokens, store));
    sum != index && context.symbol(target) == context.symbol(Some(index))
}

/// `p. z <` and `p. a -`: whether an address that ends as a number may be measured against a pointer.
fn is_pointer_arithmetic(context: &Context<'_>, index: usize, is_array: bool) -> bool {
    let (operands, memory) = (&context.analysis.operands, &context.analysis.memory);
    let may_be_pointer = memory.has_pointers() || is_array;
    let sibling = context.symbol(operands.sibling(index));
    match context.symbol(operands.consumer(index)) {
        Some(Symbol::Compare(_)) => match sibling {
            Some(Symbol::Number(_)) => false,
            Some(Symbol::Binary(Binary::Add | Binary::Subtract)) => memory.has_computed_access(),
            _ => may_be_pointer,
        },
        Some(Symbol::Binary(Binary::Add | Binary::Subtract)) => {
            let end = context.symbol(operands.consumer(operands.whole_sum(index)));
            let wraps_around = end == Some(Symbol::Binary(Binary::Remainder)) && memory.has_computed_access();
            may_be_pointer || wraps_around
        }
        _ => false,
    }
}
