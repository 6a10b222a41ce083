//! The relocations that Cranelift and rustc write, for each format and processor.

use object::{RelocationFlags, elf, pe};

use super::rule::Formula::{
    self, Absolute, Add, ImageOffset, Pages, Relative, SameAsTarget, SectionOffset, Split, Subtract,
};
use super::rule::{Bits, Field, Rule};
use crate::target::Processor;

/// A field of so many bytes, and each of its pieces as `first bit of the number, count => first
/// bit in the field`.
macro_rules! field {
    ($bytes:literal bytes, range $range:literal, multiple of $multiple:literal: $($from:literal, $count:literal => $to:literal);*) => {
        Field { bytes: $bytes, range: $range, multiple_of: $multiple, bits: &[$(Bits { from: $from, count: $count, to: $to }),*] }
    };
}

const WORD_64: Field = field!(8 bytes, range 64, multiple of 1: 0, 64 => 0);
/// An ELF executable lies below 2 GiB, so one signed range serves addresses and distances.
const WORD_32: Field = field!(4 bytes, range 32, multiple of 1: 0, 32 => 0);

pub const ADDRESS: Rule = direct(Absolute, WORD_64);
pub const DISTANCE: Rule = direct(Relative, WORD_32);
pub const IMAGE_OFFSET: Rule = direct(ImageOffset, WORD_32);
pub const AARCH64_BRANCH: Rule = direct(Relative, field!(4 bytes, range 28, multiple of 4: 2, 26 => 0));

const fn direct(formula: Formula, field: Field) -> Rule {
    Rule { formula, field, is_indirect: false }
}

const fn indirect(formula: Formula, field: Field) -> Rule {
    Rule { formula, field, is_indirect: true }
}

/// Whether a relocation only offers the linker a way to shorten the code, which it may decline.
pub fn is_hint(processor: Processor, flags: RelocationFlags) -> bool {
    processor == Processor::Riscv64
        && matches!(flags, RelocationFlags::Elf { r_type: elf::R_RISCV_RELAX | elf::R_RISCV_ALIGN })
}

pub fn rule(processor: Processor, flags: RelocationFlags) -> Option<Rule> {
    match (flags, processor) {
        (RelocationFlags::Elf { r_type }, Processor::X86_64) => x86_64(r_type),
        (RelocationFlags::Elf { r_type }, Processor::Aarch64) => aarch64(r_type),
        (RelocationFlags::Elf { r_type }, Processor::Riscv64) => riscv64(r_type),
        (RelocationFlags::Elf { r_type }, Processor::S390x) => s390x(r_type),
        (RelocationFlags::Coff { typ }, Processor::X86_64) => windows(typ),
        _ => None,
    }
}

fn x86_64(kind: u32) -> Option<Rule> {
    Some(match kind {
        elf::R_X86_64_64 => ADDRESS,
        elf::R_X86_64_32 | elf::R_X86_64_32S => direct(Absolute, WORD_32),
        elf::R_X86_64_PC32 | elf::R_X86_64_PLT32 => DISTANCE,
        elf::R_X86_64_PC64 => direct(Relative, WORD_64),
        elf::R_X86_64_GOTPCREL | elf::R_X86_64_GOTPCRELX | elf::R_X86_64_REX_GOTPCRELX => indirect(Relative, WORD_32),
        _ => return None,
    })
}

fn windows(kind: u16) -> Option<Rule> {
    Some(match kind {
        pe::IMAGE_REL_AMD64_ADDR64 => ADDRESS,
        pe::IMAGE_REL_AMD64_ADDR32NB => IMAGE_OFFSET,
        // These differ in how far behind the field the instruction ends. `object` puts that in the addend.
        pe::IMAGE_REL_AMD64_REL32..=pe::IMAGE_REL_AMD64_REL32_5 => DISTANCE,
        pe::IMAGE_REL_AMD64_SECREL => direct(SectionOffset, WORD_32),
        _ => return None,
    })
}

fn aarch64(kind: u32) -> Option<Rule> {
    const ADRP: Field = field!(4 bytes, range 33, multiple of 4096: 12, 2 => 29; 14, 19 => 5);
    // The offset within a page, which a load or store counts in units of its own size.
    const BYTES: Field = field!(4 bytes, range 64, multiple of 1: 0, 12 => 10);
    const UNITS_OF_2: Field = field!(4 bytes, range 64, multiple of 2: 1, 11 => 10);
    const UNITS_OF_4: Field = field!(4 bytes, range 64, multiple of 4: 2, 10 => 10);
    const UNITS_OF_8: Field = field!(4 bytes, range 64, multiple of 8: 3, 9 => 10);
    const UNITS_OF_16: Field = field!(4 bytes, range 64, multiple of 16: 4, 8 => 10);
    Some(match kind {
        elf::R_AARCH64_ABS64 => ADDRESS,
        elf::R_AARCH64_ABS32 => direct(Absolute, WORD_32),
        elf::R_AARCH64_PREL32 => DISTANCE,
        elf::R_AARCH64_PREL64 => direct(Relative, WORD_64),
        elf::R_AARCH64_CALL26 | elf::R_AARCH64_JUMP26 => AARCH64_BRANCH,
        elf::R_AARCH64_ADR_PREL_PG_HI21 => direct(Pages, ADRP),
        elf::R_AARCH64_ADD_ABS_LO12_NC | elf::R_AARCH64_LDST8_ABS_LO12_NC => direct(Absolute, BYTES),
        elf::R_AARCH64_LDST16_ABS_LO12_NC => direct(Absolute, UNITS_OF_2),
        elf::R_AARCH64_LDST32_ABS_LO12_NC => direct(Absolute, UNITS_OF_4),
        elf::R_AARCH64_LDST64_ABS_LO12_NC => direct(Absolute, UNITS_OF_8),
        elf::R_AARCH64_LDST128_ABS_LO12_NC => direct(Absolute, UNITS_OF_16),
        elf::R_AARCH64_ADR_GOT_PAGE => indirect(Pages, ADRP),
        elf::R_AARCH64_LD64_GOT_LO12_NC => indirect(Absolute, UNITS_OF_8),
        _ => return None,
    })
}

fn riscv64(kind: u32) -> Option<Rule> {
    const AUIPC: Field = field!(4 bytes, range 32, multiple of 1: 12, 20 => 12);
    const AUIPC_AND_JALR: Field = field!(8 bytes, range 32, multiple of 1: 12, 20 => 12; 0, 12 => 52);
    const LOAD_OR_ADD: Field = field!(4 bytes, range 64, multiple of 1: 0, 12 => 20);
    const STORE: Field = field!(4 bytes, range 64, multiple of 1: 0, 5 => 7; 5, 7 => 25);
    const BRANCH: Field = field!(4 bytes, range 13, multiple of 2: 1, 4 => 8; 5, 6 => 25; 11, 1 => 7; 12, 1 => 31);
    const JUMP: Field = field!(4 bytes, range 21, multiple of 2: 1, 10 => 21; 11, 1 => 20; 12, 8 => 12; 20, 1 => 31);
    const SHORT_BRANCH: Field =
        field!(2 bytes, range 9, multiple of 2: 1, 2 => 3; 3, 2 => 10; 5, 1 => 2; 6, 2 => 5; 8, 1 => 12);
    const SHORT_JUMP: Field = field!(2 bytes, range 12, multiple of 2:
        1, 3 => 3; 4, 1 => 11; 5, 1 => 2; 6, 1 => 7; 7, 1 => 6; 8, 2 => 9; 10, 1 => 8; 11, 1 => 12);
    // The halves of a difference overflow these fields, and only their sum fits.
    const LOW_6: Field = field!(1 bytes, range 64, multiple of 1: 0, 6 => 0);
    const LOW_8: Field = field!(1 bytes, range 64, multiple of 1: 0, 8 => 0);
    const LOW_16: Field = field!(2 bytes, range 64, multiple of 1: 0, 16 => 0);
    const LOW_32: Field = field!(4 bytes, range 64, multiple of 1: 0, 32 => 0);
    Some(match kind {
        elf::R_RISCV_64 => ADDRESS,
        elf::R_RISCV_32 => direct(Absolute, WORD_32),
        elf::R_RISCV_32_PCREL => DISTANCE,
        elf::R_RISCV_CALL | elf::R_RISCV_CALL_PLT => direct(Split, AUIPC_AND_JALR),
        elf::R_RISCV_PCREL_HI20 => direct(Split, AUIPC),
        elf::R_RISCV_GOT_HI20 => indirect(Split, AUIPC),
        elf::R_RISCV_PCREL_LO12_I => direct(SameAsTarget, LOAD_OR_ADD),
        elf::R_RISCV_PCREL_LO12_S => direct(SameAsTarget, STORE),
        elf::R_RISCV_BRANCH => direct(Relative, BRANCH),
        elf::R_RISCV_JAL => direct(Relative, JUMP),
        elf::R_RISCV_RVC_BRANCH => direct(Relative, SHORT_BRANCH),
        elf::R_RISCV_RVC_JUMP => direct(Relative, SHORT_JUMP),
        elf::R_RISCV_SET6 => direct(Absolute, LOW_6),
        elf::R_RISCV_SET8 => direct(Absolute, LOW_8),
        elf::R_RISCV_SET16 => direct(Absolute, LOW_16),
        elf::R_RISCV_SET32 => direct(Absolute, LOW_32),
        elf::R_RISCV_ADD32 => direct(Add, LOW_32),
        elf::R_RISCV_ADD64 => direct(Add, WORD_64),
        elf::R_RISCV_SUB6 => direct(Subtract, LOW_6),
        elf::R_RISCV_SUB8 => direct(Subtract, LOW_8),
        elf::R_RISCV_SUB16 => direct(Subtract, LOW_16),
        elf::R_RISCV_SUB32 => direct(Subtract, LOW_32),
        elf::R_RISCV_SUB64 => direct(Subtract, WORD_64),
        _ => return None,
    })
}

fn s390x(kind: u32) -> Option<Rule> {
    const HALFWORDS: Field = field!(4 bytes, range 33, multiple of 2: 1, 32 => 0);
    Some(match kind {
        elf::R_390_64 => ADDRESS,
        elf::R_390_32 => direct(Absolute, WORD_32),
        elf::R_390_PC32 => DISTANCE,
        elf::R_390_PC64 => direct(Relative, WORD_64),
        elf::R_390_PC32DBL | elf::R_390_PLT32DBL => direct(Relative, HALFWORDS),
        elf::R_390_GOTENT => indirect(Relative, HALFWORDS),
        _ => return None,
    })
}
