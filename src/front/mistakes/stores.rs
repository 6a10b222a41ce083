//! Stores that are written as in another language, or another dialect.

use super::context::Context;
use super::edits::{code_text, example, is_gap, removal, with_operands_swapped};
use crate::front::analysis::Use;
use crate::front::lexer::Symbol;
use crate::ir::FRAME_CELLS;
use crate::ir::arithmetic::Relation;
use crate::warning::Warning;

/// `x 5 :` and `1000 i. + 7 :`, and in Mouse-79 `5 X =`
pub fn reversed_stores(context: &mut Context<'_>) {
    let (tokens, operands) = (context.tokens, &context.analysis.operands);
    for (section, store, symbol) in context.code() {
        if !matches!(symbol, Symbol::Store | Symbol::StoreAddressFirst) {
            continue;
        }
        let Some(address) = operands.address(tokens, store) else { continue };
        let Some(value) = operands.sibling(address) else { continue };
        let target = match tokens[value].symbol {
            _ if matches!(tokens[address].symbol, Symbol::Letter(_)) => continue,
            Symbol::Letter(letter) if is_reversed(context, section, letter, address) => format!("`{letter}`"),
            _ if is_reversed_in_array(context, section, value, address) => "the array's cell".into(),
            _ => continue,
        };
        context.explained[operands.expression(tokens, value).unwrap_or(value..value + 1)].fill(true);
        context.warn(Warning::ReversedStore, |name, context| {
            let title = format!("this store is the wrong way round: it stores the address of {target}");
            with_operands_swapped(name.at(tokens[store].span, title), context, store, value)
        });
    }
}

/// Whether storing the address of `letter` at `address` is a slip, and not the keeping of a pointer.
fn is_reversed(context: &Context<'_>, section: usize, letter: char, address: usize) -> bool {
    let (tokens, memory) = (context.tokens, &context.analysis.memory);
    let scope = memory.scopes[tokens.scope(section, letter)];
    match tokens[address].symbol {
        Symbol::Number(bits) => {
            let cell = tokens.dialect.cell().rounded(bits);
            let is_read = memory.is_read_by_number(cell);
            let lacks_store = scope.fetched.contains(letter) && !scope.stored.contains(letter);
            if memory.has_computed_fetch {
                !is_read && (lacks_store || scope.fetched.contains(letter) && cell < FRAME_CELLS)
            } else {
                !is_read || lacks_store
            }
        }
        Symbol::ReadNumber | Symbol::ReadByte => true,
        _ => scope.fetched.contains(letter) && (!memory.has_computed_fetch || is_update(context, letter, address)),
    }
}

/// Whether `value` points into an array that the program reads, and `address` is no place to keep a pointer.
fn is_reversed_in_array(context: &Context<'_>, section: usize, value: usize, address: usize) -> bool {
    let (tokens, memory, arrays) = (context.tokens, &context.analysis.memory, context.arrays());
    let Some(base) = arrays.base_of(value).filter(|&base| arrays.is_read(base)) else { return false };
    // Nothing else fills the array, and nothing could follow a pointer that was kept.
    let is_only_way_in = !arrays.is_written(base) && !arrays.reads_through_pointer;
    let is_indexed = matches!(tokens[value].symbol, Symbol::Binary(_));
    match tokens[address].symbol {
        Symbol::Number(bits) => {
            let cell = tokens.dialect.cell().rounded(bits);
            let main = memory.scopes[0];
            let letter = main.fetched.iter().find(|&letter| tokens.dialect.cell_of(letter) == cell);
            // A macro has only the number by which to set a letter of the main program.
            let may_be_letter = letter.is_some_and(|letter| section != 0 || !main.stored.contains(letter));
            let is_surely_no_cell = cell < FRAME_CELLS && !may_be_letter;
            !memory.is_read_by_number(cell) && (is_only_way_in || is_indexed && is_surely_no_cell)
        }
        Symbol::ReadNumber | Symbol::ReadByte => is_indexed,
        _ => {
            let is_in_other_array = arrays.base_of(address).is_some_and(|other| arrays.is_read(other));
            is_indexed && !arrays.reads_through_pointer && !is_in_other_array
        }
    }
}

/// Whether an expression begins by fetching `letter`, as in `n n. 1 + :`.
fn is_update(context: &Context<'_>, letter: char, expression: usize) -> bool {
    let Some(whole) = context.analysis.operands.expression(context.tokens, expression) else { return false };
    whole.len() > 2
        && context.tokens[whole.start].symbol == Symbol::Letter(letter)
        && context.use_of(whole.start) == Use::Fetched
}

/// `x 5 =`, `5 x =` and `x = 5`
pub fn equals_as_stores(context: &mut Context<'_>) {
    let (tokens, operands) = (context.tokens, &context.analysis.operands);
    let has_colon = tokens.has(|symbol| symbol == Symbol::Store);
    let mut last_infix_value = None;
    for (section, equals, symbol) in context.code() {
        if symbol != Symbol::Compare(Relation::Equal) || context.explained[equals] {
            continue;
        }
        let is_letter = |index: usize| matches!(tokens[index].symbol, Symbol::Letter(_));
        let next = tokens.code(equals + 1..tokens.sections[section].tokens.end).next();
        let (target, value) = match (operands.of(equals), next) {
            // In `x = 5 y = 6`, the 5 is not meant for `y`.
            ([lower @ Some(_), Some(top)], Some((number, Symbol::Number(_))))
                if lower == last_infix_value && is_letter(top) =>
            {
                (top, number)
            }
            ([Some(lower), Some(top)], _) if is_letter(lower) => (lower, top),
            ([Some(lower), Some(top)], _) if is_letter(top) => (top, lower),
            ([None, Some(top)], Some((number, Symbol::Number(_))))
                if is_letter(top) && context.analysis.flow.before(equals).upper_bound() == Some(1) && section == 0 =>
            {
                (top, number)
            }
            _ => continue,
        };
        let is_infix = value > equals;
        if !is_infix && !is_meant_as_store(context, section, equals, target, value) {
            continue;
        }
        context.explained[target] = true;
        if is_infix {
            context.upsets[equals] = true;
            last_infix_value = Some(value);
        }
        context.warn(Warning::EqualsAsStore, |name, _| {
            let title = format!("`=` compares, and stores nothing: {} stores with `:`", tokens.dialect);
            let mut warning = name.at(tokens[equals].span, title);
            if target < value && !is_infix && !has_colon {
                warning = warning.help("if the program is Mouse-79, where `=` stores, try `--dialect 79`");
            }
            let store = format!("{}:", tokens.text(target));
            if value < target {
                let first = if is_gap(tokens, equals - 1) { equals - 1 } else { equals };
                return warning.fix(format!("write `{store}`"), [(tokens.span(first..equals + 1), ":".into())]);
            }
            let mut edits = vec![removal(tokens, target..target + 1)];
            let stored = if is_infix {
                edits.extend([removal(tokens, equals..equals + 1), (tokens[value].span.end(), format!(" {store}"))]);
                tokens.text(value)
            } else {
                edits.push((tokens[equals].span, store.clone()));
                code_text(tokens, target + 1..equals)
            };
            warning.fix(format!("the value comes first{}", example(&format!("{stored} {store}"))), edits)
        });
    }
}

/// Whether nothing wants the answer to a comparison of the letter at `target` with `value`.
fn is_meant_as_store(context: &Context<'_>, section: usize, equals: usize, target: usize, value: usize) -> bool {
    let (tokens, memory) = (context.tokens, &context.analysis.memory);
    let Symbol::Letter(letter) = tokens[target].symbol else { return false };
    let scope = memory.scopes[tokens.scope(section, letter)];
    let is_constant = matches!(tokens[value].symbol, Symbol::Number(_));
    let is_variable = scope.fetched.contains(letter) && (is_constant || !memory.has_pointers());
    if context.analysis.operands.consumer(equals).is_some() {
        return false;
    }
    match tokens.code(equals + 1..tokens.sections[section].tokens.end).next() {
        // The answer may be a result.
        Some((_, Symbol::Return | Symbol::Comma | Symbol::Semicolon)) => is_variable && !scope.stored.contains(letter),
        None => (is_variable || is_constant) && !scope.stored.contains(letter),
        Some(_) => is_variable || is_constant,
    }
}
