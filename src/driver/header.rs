//! A library's C header.

use crate::ir::stack::Program;
use crate::ir::{Role, Type};

const SHARED: &str = include_str!("../../runtime/mouse.h");

/// By these words in its first line a header is known to be one that a build may replace.
pub const SIGNATURE: &str = "Written by mousec; do not edit.";

pub fn is_identifier(name: &str) -> bool {
    identifier(name) == name
}

/// The nearest C identifier to a file's stem.
pub fn identifier(stem: &str) -> String {
    let name: String =
        stem.chars().map(|character| if character.is_ascii_alphanumeric() { character } else { '_' }).collect();
    if name.starts_with(|first: char| !first.is_ascii_digit()) { name } else { format!("_{name}") }
}

/// `name` must be an identifier. No other text of the user's gets into the header.
pub fn text(name: &str, program: &Program) -> String {
    let cell = if program.context.cell == Type::Double { "double" } else { "int64_t" };
    let declare = |role| match role {
        Role::Main => format!("int {name}_main(mouse_vm *vm);\n"),
        Role::Export(letter) => format!("int {name}_{letter}(mouse_vm *vm, const {cell} *parameters, size_t count);\n"),
        Role::Chained => String::new(),
    };
    let functions: String = program.entries.iter().map(|entry| declare(entry.role)).collect();
    format!(
        r#"/* The Mouse library {name}. {SIGNATURE} */
#ifndef MOUSE_LIBRARY_{name}_INCLUDED
#define MOUSE_LIBRARY_{name}_INCLUDED

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {{
#endif

{SHARED}
/* The main program, and a function for each macro, in which `1%` pushes parameters[0].
 * Results stay on the stack. An error empties the stack, keeps the memory, and gives MOUSE_ERROR. */
{functions}
#ifdef __cplusplus
}}
#endif

#endif
"#
    )
}
