//! Splits off the head of a macro that begins by copying its parameters.
//!
//! ```text
//! $F 1% n: n. 2 * @       →       head: 1% n: and then the rest, with n. as its argument
//!                                 rest: n. 2 * @
//! ```
//!
//! The head is small, so it will be inlined at each call together with those parameters. The rest
//! no longer needs them, and gets the head's letters as arguments in registers.
//!
//! It is safe because nothing changes order, so it is right for any parameter, whatever its effects.

use super::usage::{self, Usage};
use crate::ir::stack::{Base, Block, Instruction, Op, Program, Routine, Store, TempKind};
use crate::ir::{Heading, Kind, RoutineId, START, Type};

/// Room for a dozen copies such as `1% n:`.
const LONGEST_HEAD: usize = 48;
/// The operations from a `%` to the store of its value, as in `1% 1 + n:`.
const LONGEST_STORE: usize = 4;
/// As many as have registers for arguments.
const MOST_LETTERS: usize = 6;

/// Says whether any macro had a head.
pub fn run(program: &mut Program) -> bool {
    // Passing a letter fetches it, which must not be able to fail.
    if !program.context.frames_fit() {
        return false;
    }
    let count = program.routines.len();
    let usage = usage::analyse(program);
    for id in program.routines.keys() {
        let routine = &program.routines[id];
        if routine.heading.kind != Kind::Macro {
            continue;
        }
        if let Some(length) = head_length(&routine.blocks[START], &usage[id], program.context.cell) {
            split(program, id, length);
        }
    }
    program.routines.len() > count
}

/// Callers name the routine `id`, so the head takes its place.
fn split(program: &mut Program, id: RoutineId, length: usize) {
    let heading = Heading { kind: Kind::Head, ..program.routines[id].heading.clone() };
    let site = heading.site;
    let added = |op| Instruction::added(op, site);
    let rest_id = program.routines.next_key();
    let mut rest = std::mem::replace(&mut program.routines[id], Routine::new(heading));
    let head = &mut program.routines[id];
    let mut code: Vec<Instruction> = rest.blocks[START].code.drain(..length).collect();

    let mut arguments = Vec::new();
    let mut prologue = Vec::new();
    for letter in letters(&code) {
        let address = Op::Address(Base::Frame, letter);
        let given = head.temps.push(TempKind::Cell);
        code.extend([address.clone(), Op::Fetch(Store::Memory), Op::Set(given)].map(added));
        arguments.push(given);
        // This stores what is there already, which makes the head's own store a dead one.
        let taken = rest.temps.push(TempKind::Cell);
        prologue.extend([Op::Get(taken), address, Op::Store(Store::Memory)].map(added));
        rest.inputs.push(taken);
    }
    code.push(added(Op::Resume { rest: rest_id, arguments }));
    head.blocks[START].code = code;
    rest.blocks[START].code.splice(..0, prologue);
    program.routines.push(rest);
}

/// The operations up to the last `%` that is its parameter's last use, and the store after it.
fn head_length(block: &Block, usage: &Usage, cell: Type) -> Option<usize> {
    if usage.any_parameter {
        return None;
    }
    let ops = block.code.iter().map(|instruction| &instruction.op);
    let ops: Vec<&Op> = ops.take(LONGEST_HEAD).take_while(|op| !matches!(op, Op::Call { .. })).collect();
    let mut uses_left = usage.parameters.clone();
    let mut length = None;
    for index in 0..ops.len() {
        let Some(left) = block.parameter_number(index, cell).and_then(|number| uses_left.get_mut(&number)) else {
            continue;
        };
        *left -= 1;
        let store = ops[index + 1..].iter().take(LONGEST_STORE).position(|op| matches!(op, Op::Store(_)));
        if *left == 0 {
            length = Some(index + 1 + store.map_or(0, |distance| distance + 1));
        }
    }
    length
}

fn letters(code: &[Instruction]) -> Vec<i64> {
    let mut letters = Vec::new();
    for instruction in code {
        if let Op::Address(Base::Frame, letter) = instruction.op
            && !letters.contains(&letter)
            && letters.len() < MOST_LETTERS
        {
            letters.push(letter);
        }
    }
    letters
}
