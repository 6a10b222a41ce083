//! The front end: from source text to stack code, with all errors and warnings.
//!
//! It is the only part that knows the dialects, and it opens no file.

mod analysis;
mod dialect;
mod draft;
pub mod functions;
mod guess;
mod lexer;
mod mistakes;
mod parser;
mod tokens;
mod unit;

use std::collections::HashMap;

use cranelift_entity::PrimaryMap;

pub use self::dialect::Dialect;
pub use self::lexer::Symbol;
pub use self::parser::NESTING_LIMIT;
pub use self::tokens::Tokens;
use crate::diagnostic::Diagnostic;
use crate::ir::stack::{Exit, Instruction, Op, Program, Routine};
use crate::ir::{Context, Entry, Heading, Kind, Limits, Role, RoutineId, START, SiteId, TextRange};
use crate::source::{FileId, SIZE_LIMIT, SourceFile, Sources, Span};

/// The most files that one program may chain together.
const CHAIN_LIMIT: usize = 1000;

#[derive(Clone, Copy, Default)]
pub struct Options {
    pub dialect: Dialect,
    pub limits: Limits,
    pub tracing: Tracing,
    /// Give a host a way into every macro.
    pub library: bool,
    /// The stack may hold values at the start.
    pub stack_is_given: bool,
    /// Print the stack when the program ends.
    pub show_stack: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Tracing {
    /// From a `{` on.
    #[default]
    OnRequest,
    FromStart,
    Never,
}

/// Finds the program that `&name&` names. The error is a sentence.
pub type Loader<'a> = dyn FnMut(&str) -> Result<SourceFile, String> + 'a;

pub struct Parsed {
    /// `None` if there are errors.
    pub program: Option<Program>,
    pub diagnostics: Vec<Diagnostic>,
    /// The text stops inside a bracket, a call, a string or a macro, so more of it may follow.
    pub is_unfinished: bool,
    pub defines_macros: bool,
}

/// Parses the first of `sources`. It may use the macros of the others, as a line in the REPL does.
/// The files that it chains to are added.
pub fn parse(sources: &mut Sources, options: Options, load: &mut Loader<'_>) -> Parsed {
    let earlier: Vec<FileId> = sources.keys().skip(1).collect();
    // Only a program that can trace pays for it, and that is known only after a first reading.
    match Builder::new(options, options.tracing == Tracing::FromStart).build(sources, &earlier, load) {
        (_, true) if options.tracing == Tracing::OnRequest => {
            Builder::new(options, true).build(sources, &earlier, load).0
        }
        (parsed, _) => parsed,
    }
}

/// The parts of a program that all its files add to.
struct Builder {
    options: Options,
    /// Whether each symbol gets an operation that traces it.
    traced: bool,
    routines: PrimaryMap<RoutineId, Routine>,
    context: Context,
    texts: HashMap<String, TextRange>,
}

impl Builder {
    fn new(options: Options, traced: bool) -> Self {
        let context = Context {
            cell: options.dialect.cell(),
            first_frame: options.dialect.first_frame(),
            limits: options.limits,
            library: options.library,
            starts_tracing: options.tracing == Tracing::FromStart,
            sites: PrimaryMap::new(),
            text: String::new(),
            file_names: Vec::new(),
        };
        Self { options, traced, routines: PrimaryMap::new(), context, texts: HashMap::new() }
    }

    fn span(&self, site: SiteId) -> Span {
        self.context.sites[site].span
    }

    fn text(&mut self, text: &str) -> TextRange {
        *self.texts.entry(text.to_owned()).or_insert_with(|| {
            self.context.text += text;
            TextRange::new(self.context.text.len() - text.len(), text.len())
        })
    }

    /// Parses the main file and every file that it chains to, and says whether any of them has a `{`.
    fn build(mut self, sources: &mut Sources, earlier: &[FileId], load: &mut Loader<'_>) -> (Parsed, bool) {
        let mut parsed = Parsed { program: None, diagnostics: Vec::new(), is_unfinished: false, defines_macros: false };
        let (mut files, mut entries, mut exports, mut can_trace) = (vec![FileId::MAIN], Vec::new(), Vec::new(), false);
        let (mut calls, mut chains, mut named) = (HashMap::new(), HashMap::new(), HashMap::new());
        while let Some(&file) = files.get(entries.len()) {
            let is_main = entries.is_empty();
            let tokens = Tokens::scan(&sources[file].text, file, self.options.dialect);
            let mut unit = parser::parse(&mut self, &tokens, &sources[file]);
            if is_main {
                (parsed.is_unfinished, parsed.defines_macros) = (unit.is_unfinished, unit.definitions.len() > 1);
                for &file in earlier.iter().rev() {
                    let tokens = Tokens::scan(&sources[file].text, file, self.options.dialect);
                    unit.inherit(parser::parse(&mut self, &tokens, &sources[file]));
                }
            }
            let mut resolved = unit.resolve(&self, is_main && self.options.library);
            resolved.diagnostics.sort_by_key(|diagnostic| diagnostic.span);
            if sources[file].text.contains('\0') && resolved.diagnostics.iter().any(Diagnostic::is_error) {
                let title = format!("`{}` is a binary file, not Mouse source text", sources[file].name);
                resolved.diagnostics = vec![Diagnostic::plain(title)];
            } else {
                guess::suggest_dialect(&unit, self.options.dialect, file, &sources[file], &mut resolved.diagnostics);
                let (library, stack_is_given) =
                    (is_main && self.options.library, is_main && self.options.stack_is_given);
                let is_chained = !is_main || !resolved.chains.is_empty();
                resolved
                    .diagnostics
                    .extend(mistakes::find(&tokens, mistakes::Surroundings { library, stack_is_given, is_chained }));
            }
            parsed.diagnostics.append(&mut resolved.diagnostics);
            can_trace |= unit.can_trace;
            calls.extend(resolved.calls);
            for (site, name) in resolved.chains {
                let found = named.entry(name).or_insert_with_key(|name| {
                    load(name).and_then(|source| chained_index(source, sources, &mut files))
                });
                match found.clone() {
                    Ok(index) => drop(chains.insert(site, index)),
                    Err(problem) => parsed.diagnostics.push(Diagnostic::error(self.span(site), problem)),
                }
            }
            let role = if is_main { Role::Main } else { Role::Chained };
            entries.push(Entry { routine: unit.definitions[0].0, role });
            if is_main && self.options.library {
                exports.extend(resolved.macros);
            }
        }
        parsed.diagnostics.sort_by_key(|diagnostic| diagnostic.span);
        if parsed.diagnostics.iter().any(Diagnostic::is_error) {
            return (parsed, false);
        }

        self.link(&calls, &chains);

        entries.extend(exports.into_iter().map(|(letter, callee)| self.export(letter, callee)));
        self.context.file_names = sources.values().map(|source| source.name.clone()).collect();
        parsed.program = Some(Program { routines: self.routines, entries, context: self.context });
        (parsed, can_trace)
    }

    /// Fills in what each call and chain leads to. A call that leads nowhere does nothing.
    fn link(&mut self, calls: &HashMap<SiteId, RoutineId>, chains: &HashMap<SiteId, usize>) {
        for block in self.routines.values_mut().flat_map(|routine| routine.blocks.values_mut()) {
            for instruction in &mut block.code {
                if let Op::Call { callee, .. } = &mut instruction.op {
                    match calls.get(&instruction.site) {
                        Some(&routine) => *callee = routine,
                        None => instruction.op = Op::NOTHING,
                    }
                }
            }
            if let Exit::Chain(_) = block.exit {
                block.exit = chains.get(&block.exit_site).map_or(Exit::End, |&index| Exit::Chain(index));
            }
        }
    }

    /// A main program that does nothing but call one macro.
    fn export(&mut self, letter: char, callee: RoutineId) -> Entry {
        let site = self.routines[callee].heading.site;
        let mut routine = Routine::new(Heading { name: format!("export_{letter}"), kind: Kind::Entry, site });
        routine.blocks[START].code.push(Instruction::added(Op::Call { callee, parameters: Vec::new() }, site));
        routine.blocks[START].exit = Exit::End;
        Entry { routine: self.routines.push(routine), role: Role::Export(letter) }
    }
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
