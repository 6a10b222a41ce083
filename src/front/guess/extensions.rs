//! The signs of CP/M Mouse and Mouse-2002, which add symbols to Mouse-83.

use crate::front::Dialect::{self, Cpm, Mouse2002};
use crate::front::lexer::Symbol;
use crate::front::tokens::Tokens;
use crate::source::Span;

/// The dialect whose own symbols a text has, given that it fails as Mouse-83.
pub fn plain_extension(tokens: &Tokens<'_>) -> Option<Dialect> {
    let decimal = Tokens::scan(tokens.source, tokens.file, Mouse2002);
    let (mut open_functions, mut closed_functions) = (0, 0);
    for (index, symbol) in decimal.code(0..decimal.list.len()) {
        match symbol {
            Symbol::Function(_) if decimal.text(index).ends_with('&') => closed_functions += 1,
            Symbol::Function(_) => open_functions += 1,
            // The `_` in `my_name` is a mistake in any dialect.
            Symbol::Negate if index > 0 && !matches!(decimal[index - 1].symbol, Symbol::Letter(_)) => {
                open_functions += 1
            }
            _ => {}
        }
    }
    if open_functions > 0 {
        return Some(Mouse2002);
    }
    // `&time&` is a function, and could as well be a program. Only a name that is no function tells.
    let chained = Tokens::scan(tokens.source, tokens.file, Cpm);
    let chains = chained.list.iter().filter(|token| token.symbol == Symbol::Chain).count();
    (chains > closed_functions).then_some(Cpm)
}

/// The first number such as `1.5` that stands between blanks, unless the text stores at such an address.
pub fn decimal(tokens: &Tokens<'_>) -> Option<Span> {
    let mut code = tokens.code(0..tokens.list.len());
    let is_number = |index: usize| matches!(tokens[index].symbol, Symbol::Number(_));
    if code.any(|(index, symbol)| {
        symbol == Symbol::Store && tokens.code(0..index).next_back().is_some_and(|last| is_number(last.0))
    }) {
        return None;
    }
    let symbols = |index: usize| tokens.list.get(index..index + 4).map(|four| [0, 1, 2, 3].map(|at| four[at].symbol));
    let start = (0..tokens.list.len()).find(|&index| {
        matches!(symbols(index), Some([Symbol::Number(_), Symbol::Fetch, Symbol::Number(_), Symbol::Blank]))
            && (index == 0 || tokens[index - 1].symbol == Symbol::Blank)
    })?;
    Some(tokens[start].span.to(tokens[start + 2].span))
}
