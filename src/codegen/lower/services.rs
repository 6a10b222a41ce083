//! Calls to the runtime: for input and output, for Mouse-2002's functions, and for a check that fails.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::emitter::Emitter;
use super::memory::{FRAME_POINTER, SECOND_RESULT, TRACING, TRUSTED};
use crate::codegen::symbols::Import;
use crate::ir::ssa::{self, Check, Operand};
use crate::ir::stack::Service;
use crate::ir::{Fault, TextRange, Type};
use crate::runtime::abi::Shortage;

impl Emitter<'_> {
    /// Calls a service that takes the state and the current point before its own arguments.
    pub fn call_service(&mut self, import: Import, arguments: &[Value]) -> Option<Value> {
        let origin = self.origin();
        let mut point = self.program.context.sites[origin.site].place.0;
        if let Some(table) = &mut self.object.table {
            point = table.point(self.program, self.id, origin).0;
            // The runtime cannot find this frame from its own: on Windows and s390x they form no chain.
            let frame_pointer = self.builder.ins().get_frame_pointer(I64);
            self.store_field(FRAME_POINTER, frame_pointer);
        }
        let point = self.word(point);
        self.call_runtime(import, &[&[self.state, point], arguments].concat())
    }

    fn word(&mut self, word: u64) -> Value {
        self.integer(word.cast_signed())
    }

    /// `holds` is the result of the check's test.
    pub fn check(&mut self, holds: Value, check: Check) {
        let [passed, failed] = [false, true].map(|is_cold| self.new_block(is_cold));
        self.builder.ins().brif(holds, passed, &[], failed, &[]);
        self.builder.switch_to_block(failed);
        let detail = if check.fault == Fault::StackUnderflow { self.shortage(check) } else { self.value(check.shown) };
        let arguments = [self.word(check.fault as u64), detail];
        self.call_service(Import::FAIL, &arguments);
        self.unreachable();
        self.builder.switch_to_block(passed);
    }

    /// The packed [`Shortage`] for a check that memory has the values that registers lack.
    fn shortage(&mut self, Check { test, shown, .. }: Check) -> Value {
        let (stored, Operand::Integer(lacking), Operand::Integer(needed)) = (test.left, test.right, shown) else {
            unreachable!("a symbol needs a constant number of values")
        };
        let with_none_stored = needed * Shortage::RADIX.cast_signed() + needed - lacking;
        if lacking == 1 {
            return self.integer(with_none_stored);
        }
        let stored = self.value(stored);
        self.builder.ins().iadd_imm_s(stored, with_none_stored)
    }

    pub fn service(&mut self, service: Service, inputs: &[Operand], outputs: &[ssa::Value]) {
        let operands = match inputs {
            [depth, operands @ ..] if service.reads_stack() => {
                self.publish_depth(*depth);
                operands
            }
            operands => operands,
        };
        let from_top = |depth: usize| operands.iter().rev().nth(depth).copied();
        let top = || from_top(0).expect("this service takes a value");
        let cell = self.program.context.cell;
        let by_cell = |for_integers, for_doubles| if cell == Type::Integer { for_integers } else { for_doubles };
        let result = match service {
            Service::ReadNumber => self.call_service(by_cell(Import::READ_INTEGER, Import::READ_DECIMAL), &[]),
            Service::ReadByte => self.call_service(Import::READ_BYTE, &[]),
            Service::WriteNumber => {
                let number = self.value(top());
                self.call_service(by_cell(Import::WRITE_INTEGER, Import::WRITE_DECIMAL), &[number])
            }
            Service::WriteByte => {
                let byte = self.value(top());
                self.call_service(Import::WRITE_BYTE, &[byte])
            }
            Service::WriteText(text) => self.write_text(text),
            Service::Function(index, text) => {
                let [y, x] = [1, 0].map(|depth| from_top(depth).unwrap_or(0.0.into()));
                let arguments = [self.word(index as u64), self.word(text.0), self.value(y), self.value(x)];
                self.call_service(Import::function(index), &arguments)
            }
            Service::ShowStack => self.call_service(by_cell(Import::SHOW_INTEGERS, Import::SHOW_DECIMALS), &[]),
            Service::SetTracing(on) => {
                let on = self.integer(on.into());
                return self.store_field(TRACING, on);
            }
            Service::Reveal { is_stop } => return self.reveal(top(), is_stop),
            Service::Trace { symbol, hidden } => {
                let tracing = self.load_field(TRACING);
                let is_off = self.builder.ins().icmp_imm_s(IntCC::Equal, tracing, 0);
                self.either(
                    is_off,
                    |_| None,
                    |this| {
                        let arguments = [this.word(symbol.0), this.word(hidden as u64)];
                        this.call_service(by_cell(Import::TRACE_INTEGERS, Import::TRACE_DECIMALS), &arguments)
                    },
                )
            }
        };
        if let (Some(&first), Some(result)) = (outputs.first(), result) {
            self.define(first, result);
        }
        if let [_, second] = *outputs {
            let result = self.builder.ins().load(F64, TRUSTED, self.state, SECOND_RESULT.0);
            self.define(second, result);
        }
    }

    pub fn write_text(&mut self, range: TextRange) -> Option<Value> {
        let range = self.word(range.0);
        self.call_service(Import::WRITE_TEXT, &[range])
    }
}
