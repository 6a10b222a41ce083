//! A Mouse-83 macro that reads a capital as if it were global, as it is on CP/M and in Mouse-2002.

use super::context::Context;
use crate::front::Dialect;
use crate::front::analysis::Use;
use crate::front::lexer::{Symbol, alphabet_index};
use crate::warning::Warning;

/// `7 G: #B; $B G. ! @`
pub fn global_capitals(context: &mut Context<'_>) {
    let (tokens, scopes) = (context.tokens, &context.analysis.memory.scopes);
    if tokens.dialect != Dialect::Mouse83 {
        return;
    }
    let mut only_main_sets = [false; 26];
    for (index, symbol) in tokens.code(tokens.sections[0].tokens.clone()) {
        if let Symbol::Letter(letter @ 'A'..='Z') = symbol
            && context.use_of(index) == Use::Stored
        {
            only_main_sets[alphabet_index(letter)] = true;
        }
    }
    // A frame is not cleared, so a macro may be reading what another has left there.
    for defined in context.analysis.routines.macros() {
        let scope = scopes[defined.section];
        for letter in 'A'..='Z' {
            if scope.stored.contains(letter) && !scope.fetched_first.contains(letter) {
                only_main_sets[alphabet_index(letter)] = false;
            }
        }
    }

    for (section, index, symbol) in context.code() {
        let Symbol::Letter(letter @ 'A'..='Z') = symbol else { continue };
        let Some(macro_name) = tokens.sections[section].letter else { continue };
        // A macro that has an array among its letters may set any of them through it.
        let is_unset = scopes[section].fetched_first.contains(letter) && scopes[section].indexed.is_empty();
        if is_unset && std::mem::take(&mut only_main_sets[alphabet_index(letter)]) {
            context.warn(Warning::GlobalCapital, |name, _| {
                let title =
                    format!("macro {macro_name} reads its own `{letter}`, not the one that the main program sets");
                name.at(tokens[index].span, title)
                    .help("capitals are global only with `--dialect cpm` or `--dialect 2002`")
                    .help(format!(
                        "in Mouse-83, pass `{letter}.` as a parameter, or fetch it by its address: `{} .`",
                        alphabet_index(letter)
                    ))
            });
        }
    }
}
