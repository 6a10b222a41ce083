//! The workaround for erratum 843419 of the Cortex-A53, the processor of the Raspberry Pi 3.
//!
//! If an `adrp` is one of the last two instructions of a 4 KiB page, and a load or store comes next,
//! a later access may use a wrong address. So each `adrp` in such a place moves to a veneer at the
//! end of the code, where a branch comes next:
//!
//! ```text
//! 0x410ffc: adrp x0, table           0x410ffc: b veneer        veneer: adrp x0, table
//! 0x411000: ldr x1, [sp]        →    0x411000: ldr x1, [sp]            b 0x411000
//! ```
//!
//! Only one `adrp` in 512 lies there, so it is not worth looking at what follows it.

use super::image::{CODE, Fixup, Image, Location, Symbol};
use super::relocations::AARCH64_BRANCH;
use super::rule::Formula;

const PAGE_BYTES: u64 = 4096;
const INSTRUCTION_BYTES: usize = 4;
/// `b`, before its distance is filled in.
const BRANCH: [u8; INSTRUCTION_BYTES] = 0x1400_0000_u32.to_le_bytes();

/// The code must have its address, and still be free to grow.
pub fn add_veneers(image: &mut Image<'_>) {
    for index in 0..image.fixups.len() {
        // Every `adrp` has a fixup with this formula, and nothing else has.
        let Fixup { place, rule, .. } = image.fixups[index];
        let bytes_left = PAGE_BYTES - image.address(place) % PAGE_BYTES;
        if rule.formula == Formula::Pages && bytes_left <= 2 * INSTRUCTION_BYTES as u64 {
            image.fixups[index].place = move_to_veneer(image, place);
        }
    }
}

/// Gives the instruction's new place.
fn move_to_veneer(image: &mut Image<'_>, place: Location) -> Location {
    let instruction = &mut image.sections[CODE].bytes[place.offset..][..INSTRUCTION_BYTES];
    let code = [instruction, &BRANCH[..]].concat();
    instruction.copy_from_slice(&BRANCH);
    let veneer = image.append(CODE, &code, INSTRUCTION_BYTES);
    for (from, to) in [(place, veneer), (veneer.plus(INSTRUCTION_BYTES), place.plus(INSTRUCTION_BYTES))] {
        image.fixups.push(Fixup { place: from, target: Some(to), addend: 0, rule: AARCH64_BRANCH });
    }
    let size = code.len() as u64;
    image.symbols.push(Symbol { name: b"erratum_843419_veneer", location: veneer, size, is_global: false });
    veneer
}
