//! Calls, and the exits of blocks.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, BlockArg, InstBuilder, Value};
use cranelift_frontend::Switch;

use super::emitter::Emitter;
use super::memory::TRUSTED;
use crate::codegen::symbols::{self, INNER_CONVENTION, Import};
use crate::ir::ssa::{Branch, CallSite, Edge, Exit, ExitKind, Operand, Step};
use crate::ir::stack::Callee;
use crate::ir::{Role, RoutineId, SiteId};

impl Emitter<'_> {
    pub fn call(&mut self, CallSite { call, frame, arguments, results }: CallSite<'_>) {
        let mut frame = self.value(frame);
        let arguments = self.all_values(arguments);
        if call.offset != 0 {
            frame = self.builder.ins().iadd_imm_s(frame, call.offset);
        }
        // Every function gets the state first.
        let all = [&[self.state, frame], &arguments[..]].concat();
        let instruction = match call.callee {
            Callee::Direct(id) => {
                let reference = self.reference_to(id);
                self.builder.ins().call(reference, &all)
            }
            Callee::Closure => {
                let signature = self.builder.import_signature(symbols::signature(INNER_CONVENTION, &[I64; 5], &[I64]));
                let closure = *arguments.first().expect("a dispatcher is given its closure");
                let dispatcher = self.builder.ins().load(I64, TRUSTED, closure, 0);
                self.builder.ins().call_indirect(signature, dispatcher, &all)
            }
        };
        self.note_call(instruction, call.step);
        for (&output, result) in results.iter().zip(self.builder.inst_results(instruction).to_vec()) {
            self.define(output, result);
        }
    }

    /// Lets a backtrace get past this call.
    fn note_call(&mut self, instruction: ir::Inst, step: Step) {
        let origin = self.origin();
        if let Some(table) = &mut self.object.table {
            let row = table.call(self.program, self.id, origin, step);
            let location = self.single_out(instruction);
            self.locations.calls.insert(location, row);
        }
    }

    pub fn exit(&mut self, exit: &Exit) {
        match exit.kind {
            _ if let Some(edge) = exit.as_jump() => self.jump(edge),
            _ if let Some(branch) = exit.as_branch() => {
                let holds = self.test(branch.test);
                self.branch(holds, branch);
            }
            _ if let Some((on, cases)) = exit.as_switch() => {
                self.switch(on, &exit.edges, |this, on, targets, otherwise| this.search(on, cases, targets, otherwise));
            }
            ExitKind::Jump | ExitKind::Branch(_) | ExitKind::Switch(_) => unreachable!("each of these has its view"),
            ExitKind::Return => {
                let results = self.all_values(&exit.inputs);
                self.builder.ins().return_(&results);
            }
            ExitKind::Continue(piece) => self.continue_in(piece, &exit.inputs),
            ExitKind::End => {
                if let Some(&depth) = exit.inputs.first() {
                    self.publish_depth(depth);
                }
                let service = if self.is_export(exit.origin.site) { Import::RETURN_TO_HOST } else { Import::EXIT };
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

    pub fn block_arguments(&mut self, edge: &Edge) -> Vec<BlockArg> {
        edge.arguments.iter().map(|&argument| self.value(argument).into()).collect()
    }

    fn jump(&mut self, edge: &Edge) {
        let arguments = self.block_arguments(edge);
        self.builder.ins().jump(self.labels[edge.target], &arguments);
    }

    /// `holds` is the result of the branch's test.
    pub fn branch(&mut self, holds: Value, Branch { then, otherwise, .. }: Branch<'_>) {
        let [then_arguments, other_arguments] = [then, otherwise].map(|edge| self.block_arguments(edge));
        let [then, otherwise] = [then, otherwise].map(|edge| self.labels[edge.target]);
        self.builder.ins().brif(holds, then, &then_arguments, otherwise, &other_arguments);
    }

    /// `dispatch` gets the value, a block for each case, and a block for any other value. It can
    /// pass them no arguments, so an edge that has any gets a block of its own.
    pub fn switch(
        &mut self,
        on: Operand,
        edges: &[Edge],
        dispatch: impl FnOnce(&mut Self, Value, &[ir::Block], ir::Block),
    ) {
        let mut targets = Vec::new();
        for edge in edges {
            targets.push(if edge.arguments.is_empty() { self.labels[edge.target] } else { self.new_block(false) });
        }
        let on = self.value(on);
        let (&otherwise, for_cases) = targets.split_last().expect("a switch has an edge for any other value");
        dispatch(self, on, for_cases, otherwise);
        for (edge, target) in edges.iter().zip(targets).filter(|(edge, _)| !edge.arguments.is_empty()) {
            self.builder.switch_to_block(target);
            self.jump(edge);
        }
    }

    /// Cranelift's `Switch` searches among the cases by halves, with a table for each unbroken run.
    fn search(&mut self, on: Value, cases: &[i64], targets: &[ir::Block], otherwise: ir::Block) {
        let mut switch = Switch::new();
        for (&case, &target) in cases.iter().zip(targets) {
            switch.set_entry(case.cast_unsigned().into(), target);
        }
        switch.emit(&mut self.builder, on, otherwise);
    }

    fn continue_in(&mut self, piece: RoutineId, arguments: &[Operand]) {
        let arguments = [vec![self.state], self.all_values(arguments)].concat();
        let reference = self.reference_to(piece);
        if self.program.role_of(self.id).is_some() {
            // An entry has C's convention, which has no tail calls. But then an entry never returns.
            self.builder.ins().call(reference, &arguments);
            self.unreachable();
        } else {
            self.builder.ins().return_call(reference, &arguments);
        }
    }

    /// Whether a site is that of a library's way into a macro, which ends when the macro returns.
    fn is_export(&self, site: SiteId) -> bool {
        let mut exports = self.program.entries.iter().filter(|entry| matches!(entry.role, Role::Export(_)));
        exports.any(|entry| self.program.functions[entry.routine].heading.site == site)
    }
}
