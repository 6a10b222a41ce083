//! Calls, and the exits of blocks.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData, Value};

use super::branches::Surroundings;
use super::emitter::Emitter;
use crate::codegen::symbols::{self, INNER_CONVENTION, Import};
use crate::ir::ssa::{self, Call, Exit, ExitKind, Operand, Step};
use crate::ir::stack::Callee;
use crate::ir::{Role, SiteId};

impl Emitter<'_> {
    /// Every function gets the state first.
    fn arguments(&mut self, inputs: &[Operand]) -> Vec<Value> {
        [vec![self.state], self.all_values(inputs)].concat()
    }

    pub fn call(&mut self, call: Call, inputs: &[Operand], outputs: &[ssa::Value]) {
        let mut arguments = self.arguments(inputs);
        if call.offset != 0 {
            arguments[1] = self.builder.ins().iadd_imm_s(arguments[1], call.offset);
        }
        let instruction = match call.callee {
            Callee::Direct(id) => {
                let reference = self.reference_to(id);
                self.builder.ins().call(reference, &arguments)
            }
            Callee::Closure => {
                let signature = self.builder.import_signature(symbols::signature(INNER_CONVENTION, &[I64; 5], &[I64]));
                let dispatcher = self.builder.ins().load(I64, MemFlagsData::trusted(), arguments[2], 0);
                self.builder.ins().call_indirect(signature, dispatcher, &arguments)
            }
        };
        self.note_call(instruction, call.step);
        for (&output, &result) in outputs.iter().zip(self.builder.inst_results(instruction)) {
            self.values[output] = Some(result);
        }
    }

    /// Lets a backtrace get past this call.
    fn note_call(&mut self, instruction: ir::Inst, step: Step) {
        let origin = self.origin();
        if let Some(table) = &mut self.unit.table {
            let row = table.call(self.program, self.id, origin, step);
            let location = self.single_out(instruction);
            self.locations.calls.insert(location, row);
        }
    }

    /// Whether a site is that of a library's way into a macro, which ends when the macro returns.
    fn is_export(&self, site: SiteId) -> bool {
        let mut exports = self.program.entries.iter().filter(|entry| matches!(entry.role, Role::Export(_)));
        exports.any(|entry| self.program.functions[entry.routine].heading.site == site)
    }

    pub fn exit(&mut self, Exit { kind, inputs, edges, origin, .. }: &Exit, at: &Surroundings<'_>, is_entry: bool) {
        self.go_to(*origin);
        match *kind {
            ExitKind::Jump => self.jump(&edges[0], at),
            ExitKind::Branch(relation) => self.branch(relation, inputs, edges, at),
            ExitKind::Switch(ref cases) => self.switch(inputs[0], cases, edges, at),
            ExitKind::Return => {
                let results = self.all_values(inputs);
                self.builder.ins().return_(&results);
            }
            ExitKind::Continue(piece) => {
                let arguments = self.arguments(inputs);
                let reference = self.reference_to(piece);
                if is_entry {
                    // C's convention has no tail calls, but then an entry never returns.
                    self.builder.ins().call(reference, &arguments);
                    self.unreachable();
                } else {
                    self.builder.ins().return_call(reference, &arguments);
                }
            }
            ExitKind::End => {
                if let Some(&depth) = inputs.first() {
                    self.publish_depth(depth);
                }
                let service = if self.is_export(origin.site) { Import::RETURN_TO_HOST } else { Import::EXIT };
                self.call_service(service, &[]);
                self.unreachable();
            }
            ExitKind::Chain(entry) => {
                let entry = self.address_of(self.program.entries[entry].routine);
                self.call_runtime(Import::CHAIN, &[self.state, entry]);
                self.unreachable();
            }
            ExitKind::Unreachable => self.unreachable(),
        }
    }
}
