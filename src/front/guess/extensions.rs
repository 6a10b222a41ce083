//! The signs of CP/M Mouse and Mouse-2002, which add symbols to Mouse-83.

use crate::front::Dialect::{self, Cpm, Mouse2002};
use crate::front::lexer::Symbol;
use crate::front::tokens::Tokens;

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
