//! What a relocation asks for: a formula that gives a number, and a field that takes it.

/// How the number comes from the target's address, with the addend added, and from the address of
/// the place that is patched.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Formula {
    Absolute,
    /// The distance from the place.
    Relative,
    /// The distance from the start of the executable in memory.
    ImageOffset,
    /// The distance from the start of the target's section.
    SectionOffset,
    /// AArch64: the distance between the two 4 KiB pages.
    Pages,
    /// RISC-V: the distance, for a pair of instructions. The second adds its 12 bits as a signed
    /// number, so the upper bits make up for that.
    Split,
    /// RISC-V: the target is the first instruction of such a pair, and the number is the same as there.
    SameAsTarget,
    /// RISC-V writes the difference of two labels as two relocations: one adds the first address
    /// to the field, and one subtracts the second.
    Add,
    Subtract,
}

/// Some bits of the number, and where they go.
#[derive(Clone, Copy)]
pub struct Bits {
    pub from: u32,
    pub count: u32,
    pub to: u32,
}

/// A word of data or an instruction, some of whose bits take the number.
#[derive(Clone, Copy)]
pub struct Field {
    pub bytes: usize,
    /// The number must fit in this many bits, with its sign. At 64 it is simply cut to size.
    pub range: u32,
    /// The number must be a multiple of this, because the field has no room for its lowest bits.
    pub multiple_of: i64,
    pub bits: &'static [Bits],
}

#[derive(Clone, Copy)]
pub struct Rule {
    pub formula: Formula,
    pub field: Field,
    /// The code wants a word that holds the symbol's address: a slot of the global offset table.
    pub is_indirect: bool,
}

impl Field {
    pub fn can_hold(&self, number: i64) -> bool {
        let excess = 64 - self.range;
        number << excess >> excess == number && number % self.multiple_of == 0
    }

    /// The whole word at the start of `bytes`, as a signed number.
    pub fn read(&self, bytes: &[u8], big_endian: bool) -> i64 {
        let mut word = [0; 8];
        word[..self.bytes].copy_from_slice(&bytes[..self.bytes]);
        if !big_endian {
            word[..self.bytes].reverse();
        }
        i64::from_be_bytes(word) >> (64 - 8 * self.bytes)
    }

    /// Puts `number` into the word at the start of `bytes`, and keeps that word's other bits.
    pub fn write(&self, bytes: &mut [u8], number: i64, big_endian: bool) {
        let mut word = self.read(bytes, big_endian).cast_unsigned();
        for &Bits { from, count, to } in self.bits {
            let mask = u64::MAX >> (64 - count);
            word = word & !(mask << to) | (number.cast_unsigned() >> from & mask) << to;
        }
        let bytes = &mut bytes[..self.bytes];
        bytes.copy_from_slice(&word.to_le_bytes()[..self.bytes]);
        if big_endian {
            bytes.reverse();
        }
    }
}
