//! Calls to the runtime, and the common cases of input and output that need none.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{Endianness, InstBuilder, MemFlagsData, Value};

use super::emitter::Emitter;
use super::memory::{FRAME_POINTER, INPUT_END, INPUT_NEXT, OUTPUT_END, OUTPUT_NEXT, SECOND_RESULT, TRACING, TRUSTED};
use crate::codegen::symbols::Import;
use crate::ir::arithmetic::Relation;
use crate::ir::ssa::{self, Operand};
use crate::ir::stack::Service;
use crate::ir::{Fault, TextRange, Type};
use crate::runtime::abi::Shortage;

impl Emitter<'_> {
    /// Calls a service that takes the state and the current point before its own arguments.
    pub fn call_service(&mut self, import: Import, arguments: &[Value]) -> Option<Value> {
        let origin = self.origin();
        let mut point = self.program.context.sites[origin.site].place.0;
        if let Some(table) = &mut self.unit.table {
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

    pub fn check(&mut self, relation: Relation, fault: Fault, inputs: &[Operand]) {
        let holds = self.test(relation, inputs);
        let [passed, failed] = [false, true].map(|is_cold| self.new_block(is_cold));
        self.builder.ins().brif(holds, passed, &[], failed, &[]);
        self.builder.switch_to_block(failed);
        let detail = if fault == Fault::StackUnderflow { self.shortage(inputs) } else { self.value(inputs[2]) };
        let arguments = [self.word(fault as u64), detail];
        self.call_service(Import::FAIL, &arguments);
        self.unreachable();
        self.builder.switch_to_block(passed);
    }

    /// The packed [`Shortage`] for a check that memory has the values that registers lack.
    fn shortage(&mut self, inputs: &[Operand]) -> Value {
        let &[stored, Operand::Integer(lacking), Operand::Integer(needed)] = inputs else {
            unreachable!("a symbol needs a constant number of values")
        };
        let with_none_stored = needed * Shortage::RADIX.cast_signed() + needed - lacking;
        if lacking == 1 {
            return self.integer(with_none_stored);
        }
        let stored = self.value(stored);
        self.builder.ins().iadd_imm_s(stored, with_none_stored)
    }

    pub fn service(&mut self, service: Service, mut inputs: &[Operand], outputs: &[ssa::Value]) {
        if service.reads_stack() {
            self.publish_depth(inputs[0]);
            inputs = &inputs[1..];
        }
        let cell = self.program.context.cell;
        let by_cell = |for_integers, for_doubles| if cell == Type::Integer { for_integers } else { for_doubles };
        let result = match service {
            Service::ReadNumber => self.call_service(by_cell(Import::READ_INTEGER, Import::READ_DECIMAL), &[]),
            Service::ReadByte => self.read_byte(),
            Service::WriteNumber => {
                let number = self.value(inputs[0]);
                self.call_service(by_cell(Import::WRITE_INTEGER, Import::WRITE_DECIMAL), &[number])
            }
            Service::WriteByte => self.write_byte(inputs[0]),
            Service::WriteText(text) => self.write_text(text),
            Service::Function(index, text) => {
                let from_top = |depth: usize| inputs.iter().rev().nth(depth).copied().unwrap_or(0.0.into());
                let arguments =
                    [self.word(index as u64), self.word(text.0), self.value(from_top(1)), self.value(from_top(0))];
                self.call_service(Import::function(index), &arguments)
            }
            Service::ShowStack => self.call_service(by_cell(Import::SHOW_INTEGERS, Import::SHOW_DECIMALS), &[]),
            Service::SetTracing(on) => {
                let on = self.integer(on.into());
                return self.store_field(TRACING, on);
            }
            Service::Reveal { is_stop } => return self.reveal(inputs[0], is_stop),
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
        if let Some(&first) = outputs.first() {
            self.values[first] = result;
        }
        if let [_, second] = *outputs {
            self.values[second] = Some(self.builder.ins().load(F64, TRUSTED, self.state, SECOND_RESULT.0));
        }
    }

    fn read_byte(&mut self) -> Option<Value> {
        let refill = |this: &mut Self| this.call_service(Import::READ_BYTE, &[]);
        if !self.is_hot {
            return refill(self);
        }
        let (next, end) = (self.load_field(INPUT_NEXT), self.load_field(INPUT_END));
        let is_buffered = self.builder.ins().icmp(IntCC::UnsignedLessThan, next, end);
        let take = |this: &mut Self| {
            let after = this.builder.ins().iadd_imm_s(next, 1);
            this.store_field(INPUT_NEXT, after);
            Some(this.builder.ins().uload8(I64, TRUSTED, next, 0))
        };
        self.either(is_buffered, take, refill)
    }

    fn write_byte(&mut self, byte: Operand) -> Option<Value> {
        let byte = self.value(byte);
        let store = |this: &mut Self, next| _ = this.builder.ins().istore8(TRUSTED, byte, next, 0);
        self.write(1, 1, store, |this| this.call_service(Import::WRITE_BYTE, &[byte]))
    }

    /// A string that fits a word is written with one store, whose excess the next write covers. The
    /// cursor may stand at any byte, so some processors need a store for each.
    fn write_text(&mut self, range: TextRange) -> Option<Value> {
        let call = |this: &mut Self| {
            let range = this.word(range.0);
            this.call_service(Import::WRITE_TEXT, &[range])
        };
        let (text, mut word) = (self.program.context.text(range).as_bytes(), [0; 8]);
        let Some(start) = word.get_mut(..text.len()) else { return call(self) };
        start.copy_from_slice(text);
        let length = text.len() as i64;
        if self.options.target.processor.needs_aligned_access() {
            let store_bytes = |this: &mut Self, next| {
                for (offset, &byte) in (0..).zip(text) {
                    let byte = this.integer(byte.into());
                    this.builder.ins().istore8(TRUSTED, byte, next, offset);
                }
            };
            return self.write(length, length, store_bytes, call);
        }
        let store = |this: &mut Self, next| {
            let (word, unaligned) = (this.integer(i64::from_le_bytes(word)), MemFlagsData::new().with_notrap());
            this.builder.ins().store(unaligned.with_endianness(Endianness::Little), word, next, 0);
        };
        self.write(length, 8, store, call)
    }

    /// Lets `store` put `length` bytes in the buffer, if `room` bytes are free there.
    fn write(
        &mut self,
        length: i64,
        room: i64,
        store: impl FnOnce(&mut Self, Value),
        call: impl FnOnce(&mut Self) -> Option<Value>,
    ) -> Option<Value> {
        if !self.is_hot {
            return call(self);
        }
        let (next, end) = (self.load_field(OUTPUT_NEXT), self.load_fixed_field(OUTPUT_END));
        let last = self.builder.ins().iadd_imm_s(next, room);
        let fits = self.builder.ins().icmp(IntCC::UnsignedLessThanOrEqual, last, end);
        let append = |this: &mut Self| {
            store(this, next);
            let after = this.builder.ins().iadd_imm_s(next, length);
            this.store_field(OUTPUT_NEXT, after);
            None
        };
        self.either(fits, append, call)
    }
}
