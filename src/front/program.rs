//! From a main file, and the files that it chains to, to one program.

use std::collections::HashMap;

use super::builder::Builder;
use super::dialect::Dialect;
use super::mistakes::{self, Surroundings};
use super::options::{Options, Tracing};
use super::tokens::Tokens;
use super::unit::{Resolved, Unit};
use super::{fixes, guess, parser};
use crate::diagnostic::Diagnostic;
use crate::ir::arithmetic::CellBits;
use crate::ir::stack::Program;
use crate::ir::{Entry, Role};
use crate::source::{FileId, SIZE_LIMIT, SourceFile, Sources};

/// The most files that one program may chain together.
const CHAIN_LIMIT: usize = 1000;

/// Finds the program that `&name&` names. The error is a sentence.
pub type Loader<'a> = dyn FnMut(&str) -> Result<SourceFile, String> + 'a;

#[derive(Default)]
pub struct Parsed {
    /// `None` if there are errors.
    pub program: Option<Program>,
    pub diagnostics: Vec<Diagnostic>,
    /// The dialect in which the text was read.
    pub dialect: Dialect,
    /// The text stops inside a bracket, a call, a string or a macro, so more of it may follow.
    pub is_unfinished: bool,
    pub defines_macros: bool,
    can_trace: bool,
}

/// Parses the first of `sources`. It may use the macros of the others, as a line in the REPL does.
/// The files that it chains to are added.
pub fn parse(sources: &mut Sources, mut options: Options, load: &mut Loader<'_>) -> Parsed {
    let mut notes = Vec::new();
    if options.detect_dialect
        && let Some((dialect, note)) = guess::plain_dialect(&sources[FileId::MAIN])
    {
        options.dialect = dialect;
        notes.push(note);
    }
    if options.dialect == Dialect::Mouse2002 && options.cell_bits != CellBits::SixtyFour {
        let error = Diagnostic::plain("--cell-bits narrows integers, but the cells of Mouse-2002 are doubles");
        notes.push(error.help("leave the option out, or choose another dialect"));
        return Parsed { diagnostics: notes, dialect: options.dialect, ..Parsed::default() };
    }

    let earlier: Vec<FileId> = sources.keys().skip(1).collect();
    let mut parsed = build(Builder::new(options, options.tracing == Tracing::FromStart), sources, &earlier, load);
    // Only a program that can trace pays for it, and that is known only after a first reading.
    if parsed.program.is_some() && parsed.can_trace && options.tracing == Tracing::OnRequest {
        parsed = build(Builder::new(options, true), sources, &earlier, load);
    }
    parsed.diagnostics.splice(..0, notes);
    parsed
}

/// Parses the main file and every file that it chains to.
fn build(mut builder: Builder, sources: &mut Sources, earlier: &[FileId], load: &mut Loader<'_>) -> Parsed {
    let mut parsed = Parsed { dialect: builder.options.dialect, ..Parsed::default() };
    let mut files = vec![FileId::MAIN];
    let (mut entries, mut exports) = (Vec::new(), Vec::new());
    let (mut calls, mut chains, mut named) = (HashMap::new(), HashMap::new(), HashMap::new());
    while let Some(&file) = files.get(entries.len()) {
        let is_main = file == FileId::MAIN;
        let (unit, mut resolved) = read_file(&mut builder, sources, file, if is_main { earlier } else { &[] });
        if is_main {
            parsed.is_unfinished = unit.is_unfinished;
            parsed.defines_macros = unit.definitions.iter().skip(1).any(|(_, defined)| defined.span.file == file);
        }
        parsed.diagnostics.append(&mut resolved.diagnostics);
        parsed.can_trace |= unit.can_trace;
        calls.extend(resolved.calls);
        for (site, name) in resolved.chains {
            let found = named
                .entry(name)
                .or_insert_with_key(|name| load(name).and_then(|source| chained_index(source, sources, &mut files)));
            match found.clone() {
                Ok(index) => drop(chains.insert(site, index)),
                Err(problem) => parsed.diagnostics.push(Diagnostic::error(builder.span(site), problem)),
            }
        }
        entries.push(Entry { routine: unit.definitions[0].0, role: if is_main { Role::Main } else { Role::Chained } });
        if is_main && builder.options.library {
            exports.extend(resolved.macros);
        }
    }
    parsed.diagnostics.sort_by_key(|diagnostic| diagnostic.span);
    if parsed.diagnostics.iter().any(Diagnostic::is_error) {
        return parsed;
    }

    builder.link(&calls, &chains);
    entries.extend(exports.into_iter().map(|(letter, callee)| builder.export(letter, callee)));
    builder.context.file_names = sources.values().map(|source| source.name.clone()).collect();
    builder.context.file_texts = sources.values().map(|source| source.text.clone()).collect();
    parsed.program = Some(Program { routines: builder.routines, entries, context: builder.context });
    parsed
}

/// Parses one file, which may use the macros of the `earlier` ones, and finds all its faults.
fn read_file(builder: &mut Builder, sources: &Sources, file: FileId, earlier: &[FileId]) -> (Unit, Resolved) {
    let (source, options, is_main) = (&sources[file], builder.options, file == FileId::MAIN);
    let tokens = Tokens::scan(&source.text, file, options.dialect);
    let mut unit = parser::parse(builder, &tokens, source);
    for &file in earlier.iter().rev() {
        let tokens = Tokens::scan(&sources[file].text, file, options.dialect);
        unit.inherit(parser::parse(builder, &tokens, &sources[file]));
    }
    let is_readable = unit.fatal.is_none();
    let mut resolved = unit.resolve(builder, is_main && options.library);
    let found = &mut resolved.diagnostics;
    found.sort_by_key(|diagnostic| diagnostic.span);
    if source.text.contains('\0') && found.iter().any(Diagnostic::is_error) {
        *found = vec![Diagnostic::plain(format!("`{}` is a binary file, not Mouse source text", source.name))];
        return (unit, resolved);
    }

    // A text in another dialect is full of what would be mistakes in this one.
    let is_other_dialect = guess::suggest_dialect(&tokens, source, found);
    if is_readable && !is_other_dialect {
        let surroundings = Surroundings {
            library: is_main && options.library,
            stack_is_given: is_main && options.stack_is_given,
            is_chained: !is_main || !resolved.chains.is_empty(),
        };
        found.extend(mistakes::find(&tokens, surroundings));
    }
    // An error in one of the `earlier` files has its edits there.
    for diagnostic in found.iter_mut().filter(|diagnostic| diagnostic.span.is_some_and(|span| span.file == file)) {
        if let Some(fix) = &mut diagnostic.fix {
            fixes::keep_symbols_apart(&tokens, fix);
        }
    }
    (unit, resolved)
}

/// The position of a chained file among the program's files, where it is added if it is new.
fn chained_index(source: SourceFile, sources: &mut Sources, files: &mut Vec<FileId>) -> Result<usize, String> {
    if let Some(index) = files.iter().position(|&file| sources[file].name == source.name) {
        return Ok(index);
    }
    let size: usize = files.iter().map(|&file| sources[file].text.len()).sum();
    if files.len() >= CHAIN_LIMIT || size + source.text.len() > SIZE_LIMIT {
        return Err(format!("a program may chain at most {CHAIN_LIMIT} files, of {} MiB together", SIZE_LIMIT >> 20));
    }
    let known = sources.iter().find(|(_, known)| known.name == source.name).map(|(file, _)| file);
    files.push(known.unwrap_or_else(|| sources.push(source)));
    Ok(files.len() - 1)
}
