//! The parts of a program that all its files add to.

use std::collections::HashMap;

use cranelift_entity::PrimaryMap;

use super::dialect::Dialect;
use super::options::{Options, Tracing};
use crate::ir::stack::{Exit, Instruction, Op, Routine};
use crate::ir::{Context, Entry, Heading, Kind, Role, RoutineId, START, SiteId, TextRange};
use crate::source::Span;

pub struct Builder {
    pub options: Options,
    /// Whether each symbol gets an operation that traces it.
    pub traced: bool,
    pub routines: PrimaryMap<RoutineId, Routine>,
    pub context: Context,
    texts: HashMap<String, TextRange>,
}

impl Builder {
    pub fn new(options: Options, traced: bool) -> Self {
        let context = Context {
            cell: options.dialect.cell(),
            first_frame: options.dialect.first_frame(),
            cell_bits: options.cell_bits,
            limits: options.limits_within_cells(),
            single_keys: options.single_keys.unwrap_or(options.dialect == Dialect::Cpm),
            library: options.library,
            starts_tracing: options.tracing == Tracing::FromStart,
            sites: PrimaryMap::new(),
            text: String::new(),
            file_names: Vec::new(),
            file_texts: Vec::new(),
        };
        Self { options, traced, routines: PrimaryMap::new(), context, texts: HashMap::new() }
    }

    pub fn span(&self, site: SiteId) -> Span {
        self.context.sites[site].span
    }

    pub fn text(&mut self, text: &str) -> TextRange {
        *self.texts.entry(text.to_owned()).or_insert_with(|| {
            self.context.text += text;
            TextRange::new(self.context.text.len() - text.len(), text.len())
        })
    }

    /// Fills in what each call and chain leads to. A call that leads nowhere does nothing.
    pub fn link(&mut self, calls: &HashMap<SiteId, RoutineId>, chains: &HashMap<SiteId, usize>) {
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
    pub fn export(&mut self, letter: char, callee: RoutineId) -> Entry {
        // A site of its own tells its end from that of a macro that runs into this definition.
        let definition = self.context.sites[self.routines[callee].heading.site];
        let site = self.context.sites.push(definition);
        let mut routine = Routine::new(Heading { name: format!("export_{letter}"), kind: Kind::Entry, site });
        routine.blocks[START].code.push(Instruction::added(Op::Call { callee, parameters: Vec::new() }, site));
        routine.blocks[START].exit = Exit::End;
        Entry { routine: self.routines.push(routine), role: Role::Export(letter) }
    }
}
