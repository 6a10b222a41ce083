//! Reads and writes bytes straight in the runtime's buffers. Only an empty or a full buffer needs a call.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Endianness, InstBuilder, Value};

use crate::codegen::lower::emitter::Emitter;
use crate::codegen::lower::memory::{INPUT_END, INPUT_NEXT, OUTPUT_END, OUTPUT_NEXT, TRUSTED, UNALIGNED};
use crate::codegen::symbols::Import;
use crate::ir::TextRange;
use crate::ir::ssa::Operand;

/// The most that one store can write.
const WORD_BYTES: usize = size_of::<i64>();

pub fn read_byte(emitter: &mut Emitter<'_>) -> Value {
    let (next, end) = (emitter.load_field(INPUT_NEXT), emitter.load_field(INPUT_END));
    let is_buffered = emitter.builder.ins().icmp(IntCC::UnsignedLessThan, next, end);
    let take = |emitter: &mut Emitter<'_>| {
        let after = emitter.builder.ins().iadd_imm_s(next, 1);
        emitter.store_field(INPUT_NEXT, after);
        emitter.builder.ins().uload8(I64, TRUSTED, next, 0)
    };
    emitter.choose(is_buffered, take, |emitter| emitter.call_service(Import::READ_BYTE, &[]).expect("it gives a byte"))
}

pub fn write_byte(emitter: &mut Emitter<'_>, byte: Operand) {
    let byte = emitter.value(byte);
    let store = |emitter: &mut Emitter<'_>, next| _ = emitter.builder.ins().istore8(TRUSTED, byte, next, 0);
    write(emitter, 1, 1, store, |emitter| emitter.call_service(Import::WRITE_BYTE, &[byte]));
}

/// Writes a string if it fits a word, and says whether it does. That takes one store, whose excess
/// the next write covers. The cursor may stand at any byte, so some processors need a store for each.
pub fn write_text(emitter: &mut Emitter<'_>, range: TextRange) -> bool {
    let text = emitter.program.context.text(range).as_bytes();
    if text.len() > WORD_BYTES {
        return false;
    }
    let call = |emitter: &mut Emitter<'_>| emitter.write_text(range);
    if emitter.options.target.processor.needs_aligned_access() {
        let store_bytes = |emitter: &mut Emitter<'_>, next| {
            for (offset, &byte) in (0..).zip(text) {
                let byte = emitter.integer(byte.into());
                emitter.builder.ins().istore8(TRUSTED, byte, next, offset);
            }
        };
        write(emitter, text.len(), text.len(), store_bytes, call);
    } else {
        let mut word = [0; WORD_BYTES];
        word[..text.len()].copy_from_slice(text);
        let store_word = |emitter: &mut Emitter<'_>, next| {
            let word = emitter.integer(i64::from_le_bytes(word));
            emitter.builder.ins().store(UNALIGNED.with_endianness(Endianness::Little), word, next, 0);
        };
        write(emitter, text.len(), WORD_BYTES, store_word, call);
    }
    true
}

/// Lets `store` put `length` bytes in the buffer if `room` bytes are free there, or else makes the `call`.
fn write<'e>(
    emitter: &mut Emitter<'e>,
    length: usize,
    room: usize,
    store: impl FnOnce(&mut Emitter<'e>, Value),
    call: impl FnOnce(&mut Emitter<'e>) -> Option<Value>,
) {
    let (next, end) = (emitter.load_field(OUTPUT_NEXT), emitter.load_fixed_field(OUTPUT_END));
    let last = emitter.builder.ins().iadd_imm_s(next, room as i64);
    let fits = emitter.builder.ins().icmp(IntCC::UnsignedLessThanOrEqual, last, end);
    let append = |emitter: &mut Emitter<'e>| {
        store(emitter, next);
        let after = emitter.builder.ins().iadd_imm_s(next, length as i64);
        emitter.store_field(OUTPUT_NEXT, after);
        None
    };
    emitter.either(fits, append, call);
}
