//! What each symbol does.

use gen_lsp_types::{Contents, Hover, HoverParams};

use super::macros::{self, Description};
use crate::front::analysis::Callee;
use crate::front::{Dialect, Symbol};
use crate::ir::arithmetic::{Binary, Relation};
use crate::lsp::view::{Answer, View};
use crate::runtime::decimal::{FUNCTIONS, Function};

pub fn hover(view: &View<'_>, asked: HoverParams) -> Answer<Option<Hover>> {
    let Some(index) = view.tokens_at(asked.text_document_position_params.position)?.next() else { return Ok(None) };
    let hover = |text| Hover {
        contents: Contents::MarkupContent(view.document.client.hover_markup.content(text)),
        range: Some(view.range(index)),
    };
    Ok(explanation(view, index).map(hover))
}

/// The effect and the summary of a function of Mouse-2002.
pub fn function_text(function: &Function) -> String {
    format!("`{}`: {}", function.effect, function.summary)
}

fn explanation(view: &View<'_>, index: usize) -> Option<String> {
    let (tokens, written) = (&view.tokens, view.tokens.text(index));
    let section = tokens.section_of(index);
    let markup = view.document.client.hover_markup;
    let entry = |heading: &str, text: &str| format!("{}\n\n{}", markup.heading(heading), markup.sentence(text));
    let of_macro = |section| {
        let description = Description::new(view, section);
        format!("{}\n\n{}", markup.heading(&description.signature()), description.documentation(markup))
    };
    Some(match tokens[index].symbol {
        Symbol::Define(_) => of_macro(section),
        Symbol::Call(letter) => match view.analysis.routines.named(letter) {
            Some(defined) => of_macro(defined.section),
            None => entry(&format!("#{letter}"), &format!("Calls macro {letter}, which is not defined.")),
        },
        Symbol::Function(row) => entry(&format!("&{}", FUNCTIONS[row].name), &function_text(&FUNCTIONS[row])),
        Symbol::Letter(letter) => entry(written, &format!("`→ address`: {}", variable(view, section, letter))),
        Symbol::Number(bits) if written.starts_with('\'') => entry(
            written,
            &format!("`→ n`: push {}, the code of this character", tokens.dialect.cell().truncated(bits)),
        ),
        Symbol::Parameter(_) => entry(written, &parameter(view, section, index)),
        Symbol::Text => entry("\"…\"", "Print the text, with a line break for each `!`."),
        symbol => entry(written, meaning(symbol, tokens.dialect)?),
    })
}

fn variable(view: &View<'_>, section: usize, letter: char) -> String {
    let tokens = &view.tokens;
    let cell = tokens.dialect.cell_of(letter);
    let place = match tokens.sections[section].letter {
        _ if tokens.dialect.is_global(letter) => format!("a global variable, at address {cell}"),
        None => format!("a variable of the main program, at address {cell}"),
        Some(name) => format!("a variable of macro {name}, at {cell} + 26 × the depth of the call"),
    };
    let store = if tokens.dialect == Dialect::Mouse79 { format!("{letter} 5 =") } else { format!("5 {letter}:") };
    format!("{place}. `{letter}.` fetches it, and `{store}` stores into it.")
}

fn parameter(view: &View<'_>, section: usize, index: usize) -> String {
    let Some(number) = view.tokens.parameter_number(index) else {
        return "`n →`: run parameter n of this call, in the caller's frame. If there is none, do nothing.".into();
    };
    let given = match view.analysis.routines.callee(&view.tokens, section, index) {
        Some(Callee::Routine(routine)) => format!(" As the calls give it: {}.", macros::effect(view, routine)),
        Some(Callee::Nothing) => " No call gives it, so this does nothing.".into(),
        _ => String::new(),
    };
    format!("Run parameter {number} of this call, in the caller's frame.{given}")
}

/// In `y x → n`, x is on top.
fn meaning(symbol: Symbol, dialect: Dialect) -> Option<&'static str> {
    Some(match symbol {
        Symbol::Number(_) => "`→ n`: push this number",
        Symbol::Binary(Binary::Add) => "`y x → n`: add, y + x",
        Symbol::Binary(Binary::Subtract) => "`y x → n`: subtract, y − x",
        Symbol::Binary(Binary::Multiply) => "`y x → n`: multiply, y × x",
        Symbol::Binary(Binary::Divide) if dialect == Dialect::Mouse2002 => "`y x → n`: divide, y ÷ x",
        Symbol::Binary(Binary::Divide) => "`y x → n`: divide, y ÷ x, rounding toward zero",
        Symbol::Binary(Binary::Remainder) => "`y x → n`: the remainder of y ÷ x as whole numbers, with the sign of y",
        Symbol::Compare(Relation::Less) => "`y x → n`: 1 if y is less than x, else 0",
        Symbol::Compare(Relation::Equal) => "`y x → n`: 1 if y is equal to x, else 0",
        Symbol::Compare(Relation::Greater) => "`y x → n`: 1 if y is greater than x, else 0",
        Symbol::Negate => "`x → n`: negate",
        Symbol::Fetch => "`address → value`: fetch",
        Symbol::Store => "`value address →`: store",
        Symbol::StoreAddressFirst => "`address value →`: store",
        Symbol::ReadNumber => "`→ n`: read a number",
        Symbol::ReadByte => "`→ n`: read one byte, or −1 at the end of the input",
        Symbol::WriteNumber => "`n →`: print the number",
        Symbol::WriteByte => "`n →`: print the low eight bits as one byte",
        Symbol::SetTracing(true) => "Switch tracing on.",
        Symbol::SetTracing(false) => "Switch tracing off.",
        Symbol::Chain => "Go on with this program. Memory is kept; the stack, the calls and the macros are not.",
        Symbol::If => "`n →`: run the inside of the condition if n > 0",
        Symbol::Else => "Else: what follows runs if the condition does not hold.",
        Symbol::EndIf => "The end of a condition.",
        Symbol::Loop => "Begin a loop, which repeats until a `^` leaves it.",
        Symbol::EndLoop => "Go back to the start of the loop.",
        Symbol::Break => "`n →`: leave the innermost loop unless n > 0",
        Symbol::Comma => "Begin a parameter: code that runs each time that the macro asks for it with `%`.",
        Symbol::Semicolon => "The end of a call.",
        Symbol::Return => "Return from the macro.",
        Symbol::End => "End the program.",
        Symbol::EndOfText => "The end of the program's text.",
        _ => return None,
    })
}
