//! What the page draws of a machine: the next symbol, the stack, the letters and the calls.

use serde_json::{Value, json};

use crate::debugger::Debugger;
use crate::interpreter;
use crate::ir::stack::Store;
use crate::lsp::page::Ranges;
use crate::runtime::decimal::Format;

/// Nobody reads more of a stack or of a list of calls, and either may have a million entries.
const MOST_SHOWN: usize = 50;

pub fn of(debugger: &Debugger, ranges: &Ranges) -> Value {
    let (context, machine) = (&debugger.program().context, debugger.machine());
    // Like a trace, this ignores `&fix` and `&width`, which would hide digits.
    let show = |value: i64| interpreter::show(context.cell, Format::default(), value);
    let top: Vec<String> = machine.stack.iter().rev().take(MOST_SHOWN).map(|&value| show(value)).collect();

    let innermost = debugger.frame(0);
    let mut letters = Vec::new();
    for letter in debugger.letters_of(&innermost) {
        let address = debugger.address_of(letter, &innermost);
        let value = machine.cells(Store::Memory).get(address);
        letters.push(json!({ "letter": letter, "address": address, "value": show(value), "isZero": value == 0 }));
    }

    let mut calls = Vec::new();
    for level in 0..debugger.depth().min(MOST_SHOWN) {
        let frame = debugger.frame(level);
        let place = context.sites[frame.site].place;
        let file = if place.file() == 0 { String::new() } else { format!("{}:", context.file_names[place.file()]) };
        let place = format!("{file}{}:{}", place.line(), place.column());
        calls.push(json!({ "name": frame.code.to_string(), "place": place }));
    }

    json!({
        "symbol": debugger.text_of(innermost.site),
        "range": ranges.of(innermost.site),
        "stack": top,
        "stackDepth": machine.stack.len(),
        "letters": letters,
        "calls": calls,
        "callDepth": debugger.depth(),
    })
}
