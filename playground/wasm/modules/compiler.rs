//! The module with the optimiser, Cranelift and the linker.

use iced_x86::{DecoderOptions, FastFormatter};
use mousec::playground::compiler::{self, Disassemblers};
use yaxpeax_arch::{Decoder, U8Reader};
use yaxpeax_arm::armv8::a64::{InstDecoder, Operand};

#[unsafe(no_mangle)]
extern "C" fn answer(json_length: usize) -> *const u8 {
    mousec_wasm::exchange(json_length, |request, attachment| {
        compiler::answer(request, attachment, &Disassemblers { x86_64, aarch64 })
    })
}

fn x86_64(code: &[u8], offset: usize) -> (usize, String) {
    let instruction = iced_x86::Decoder::with_ip(64, &code[offset..], offset as u64, DecoderOptions::NONE).decode();
    if instruction.is_invalid() {
        return (1, format!(".byte {:#04x}", code[offset]));
    }
    let mut formatter = FastFormatter::new();
    formatter.options_mut().set_use_hex_prefix(true);
    formatter.options_mut().set_uppercase_hex(false);
    formatter.options_mut().set_space_after_operand_separator(true);
    let mut text = String::new();
    formatter.format(&instruction, &mut text);
    (instruction.len(), text)
}

fn aarch64(code: &[u8], offset: usize) -> (usize, String) {
    const LENGTH: usize = 4;
    let Some(word) = code[offset..].first_chunk::<LENGTH>() else {
        return (1, format!(".byte {:#04x}", code[offset]));
    };
    let Ok(instruction) = InstDecoder::default().decode(&mut U8Reader::new(word)) else {
        return (LENGTH, format!(".word {:#010x}", u32::from_le_bytes(*word)));
    };
    // A branch is easier to follow by where it leads than by how far.
    let mut text = instruction.to_string();
    for operand in instruction.operands {
        if let Operand::PCOffset(distance) = operand {
            text = text.replace(&operand.to_string(), &format!("{:#x}", offset as i64 + distance));
        }
    }
    (LENGTH, text)
}
