//! Data at a constant address that is also a letter of one of the program's own calls.

use super::context::Context;
use crate::front::analysis::{ConstantAddress, Frames, Use};
use crate::front::lexer::Symbol;
use crate::ir::FRAME_CELLS;
use crate::warning::Warning;

/// How many cells any array is taken to have.
const ARRAY_LENGTH: i64 = 10;
/// Where data is moved to: above a thousand frames, and within reach of 16-bit cells.
const SAFE_OFFSET: i64 = 30_000;

/// A letter that a macro stores into.
struct Clash {
    cell: i64,
    macro_name: char,
    letter: char,
    depth: i64,
}

/// `5 100 : #A; 100 . $A #B; @ $B #C; @ $C 9 w: @`
pub fn overwritten_addresses(context: &mut Context<'_>) {
    let (tokens, memory) = (context.tokens, &context.analysis.memory);
    let first_cell = tokens.dialect.first_frame() + FRAME_CELLS;
    let is_among_frames =
        |constant: &ConstantAddress| (first_cell..Frames::DEPTHS * FRAME_CELLS).contains(&constant.address);
    if tokens.sections.len() == 1 || !memory.constants.iter().any(is_among_frames) {
        return;
    }
    let frames = Frames::new(tokens, &context.analysis.routines, context.surroundings.library);
    let code_of_main = tokens.code(tokens.sections[0].tokens.clone());
    let calls: Vec<usize> =
        code_of_main.filter(|(_, symbol)| matches!(symbol, Symbol::Call(_))).map(|found| found.0).collect();

    for uses in memory.constants.chunk_by(|first, second| first.address == second.address) {
        let (address, first) = (uses[0].address, uses[0].token);
        if !is_among_frames(&uses[0]) || context.muted[tokens.section_of(first)] || !is_kept(context, uses, &calls) {
            continue;
        }
        let is_array = uses.iter().any(|constant| constant.used == Use::Indexed);
        // People put an array at a round address. Another number is more likely an offset, as in `p. 40 + .`.
        if is_array && address % 50 != 0 && address != first_cell && uses.iter().all(|found| found.used == Use::Indexed)
        {
            continue;
        }
        let mut cells = address..address + if is_array { ARRAY_LENGTH } else { 1 };
        let Some(Clash { cell, macro_name, letter, depth }) = cells.find_map(|cell| clash(context, &frames, cell))
        else {
            continue;
        };
        context.warn(Warning::OverwrittenAddress, |name, _| {
            let data = if is_array { format!("the array at {address}") } else { format!("cell {address}") };
            let calls = if depth == 1 { "1 call".into() } else { format!("{depth} calls") };
            let warning = name
                .at(tokens[first].span, format!("{data} lies among the frames, where macro {macro_name} overwrites it"))
                .help(format!("each call takes the next 26 cells: {calls} deep, `{letter}` is cell {cell}"));
            let moved = address + SAFE_OFFSET;
            let advice = format!("keep data above the deepest call: write `{moved}` for `{address}`");
            // Where addresses are computed, there may be ways to the data that have not been seen.
            if memory.has_computed_access() {
                return warning.help(advice);
            }
            warning.fix(advice, uses.iter().map(|constant| (tokens[constant.token].span, moved.to_string())))
        });
    }
}

/// Whether the program both writes and reads at this address, with a call in between.
fn is_kept(context: &Context<'_>, uses: &[ConstantAddress], calls_in_main: &[usize]) -> bool {
    let (tokens, operands) = (context.tokens, &context.analysis.operands);
    let is_read = |constant: &ConstantAddress| {
        context.symbol(operands.consumer(operands.whole_sum(constant.token))) == Some(Symbol::Fetch)
    };
    let (first, last) = (uses[0].token, uses[uses.len() - 1].token);
    let next_call = calls_in_main.get(calls_in_main.partition_point(|&call| call < first));
    let spans_call = tokens.section_of(last) > 0 || next_call.is_some_and(|&call| call < last);
    uses.iter().any(is_read) && !uses.iter().all(is_read) && spans_call
}

fn clash(context: &Context<'_>, frames: &Frames, cell: i64) -> Option<Clash> {
    let offset = cell - context.tokens.dialect.first_frame();
    let (depth, letter) = (offset / FRAME_CELLS, char::from(b'a' + (offset % FRAME_CELLS) as u8));
    let culprit = context.analysis.routines.macros().map(|defined| defined.section).find(|&section| {
        context.analysis.memory.scopes[section].stored.contains(letter) && frames.runs_at(section, depth)
    })?;
    Some(Clash { cell, macro_name: context.tokens.sections[culprit].letter?, letter, depth })
}
