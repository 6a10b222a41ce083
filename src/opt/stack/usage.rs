//! What each parsed routine needs of its call, and which letters it may change.

use std::collections::BTreeMap;

use cranelift_entity::SecondaryMap;

use crate::ir::stack::{Base, Block, Op, Program, Store};
use crate::ir::{Context, FRAME_CELLS, Kind, RoutineId};
use crate::opt::analysis::frames::Letters;

const ALL_LETTERS: Letters = (1 << FRAME_CELLS) - 1;

/// Each field covers the parameters written inside the routine too, since they share its scope.
#[derive(Clone, Default)]
pub struct Usage {
    /// How many `%` there are for each parameter number.
    pub parameters: BTreeMap<i64, usize>,
    /// Some `%` has a computed number.
    pub any_parameter: bool,
    pub has_letters: bool,
    /// Its operations, without those of the rest if it is a head.
    pub size: usize,
    /// The letters that it assigns in its own frame.
    pub own_writes: Letters,
    /// The letters that it, or anything it calls, may assign in any frame.
    pub shared_writes: Letters,
}

impl Usage {
    pub fn needs(&self, parameter: i64) -> bool {
        self.any_parameter || self.parameters.contains_key(&parameter)
    }

    pub fn needs_parameters(&self) -> bool {
        self.any_parameter || !self.parameters.is_empty()
    }

    fn include(&mut self, inner: &Self) {
        for (&number, count) in &inner.parameters {
            *self.parameters.entry(number).or_default() += count;
        }
        self.any_parameter |= inner.any_parameter;
        self.has_letters |= inner.has_letters;
        self.own_writes |= inner.own_writes;
    }

    fn scan(&mut self, block: &Block, context: &Context) {
        // The top of the stack, as far as it is known which operation pushed it.
        let mut pushers: Vec<Option<&Op>> = Vec::new();
        for (index, op) in block.code.iter().map(|instruction| &instruction.op).enumerate() {
            match (op, pushers.last().copied().flatten()) {
                (Op::Address(Base::Frame, _), _) => self.has_letters = true,
                (Op::Parameter, _) => match block.parameter_number(index, context.cell) {
                    Some(number) => *self.parameters.entry(number).or_default() += 1,
                    None => self.any_parameter = true,
                },
                (Op::Store(Store::Memory), Some(Op::Address(Base::Frame, letter))) => self.own_writes |= 1 << letter,
                (Op::Store(Store::Memory), Some(Op::Address(_, letter))) => self.shared_writes |= 1 << letter,
                (Op::Store(Store::Memory), Some(&Op::Number(address))) => {
                    let from_first = context.cell.rounded(address).wrapping_sub(context.first_frame);
                    self.shared_writes |= 1 << from_first.rem_euclid(FRAME_CELLS);
                }
                (Op::Store(Store::Memory), _) => self.shared_writes = ALL_LETTERS,
                _ => {}
            }
            let Some(effect) = op.effect() else {
                pushers.clear();
                continue;
            };
            if *op == Op::SWAP
                && let [.., y, x] = &mut pushers[..]
            {
                std::mem::swap(y, x);
            } else {
                pushers.truncate(pushers.len().saturating_sub(effect.takes));
                pushers.extend(std::iter::repeat_n(Some(op), effect.leaves));
            }
        }
    }
}

pub fn analyse(program: &Program) -> SecondaryMap<RoutineId, Usage> {
    let mut all: SecondaryMap<RoutineId, Usage> = SecondaryMap::new();
    // The parser finishes a parameter before the routine around it. Only a head comes before a
    // routine that it includes.
    let (heads, others): (Vec<_>, Vec<_>) =
        program.routines.iter().partition(|(_, one)| one.heading.kind == Kind::Head);
    for (id, routine) in others.into_iter().chain(heads) {
        let mut usage = Usage { size: routine.size(), ..Usage::default() };
        for block in routine.blocks.values() {
            usage.scan(block, &program.context);
        }
        for op in routine.ops() {
            match op {
                Op::Call { parameters, .. } => {
                    for &inner in parameters {
                        usage.include(&all[inner]);
                        usage.size += all[inner].size;
                    }
                }
                Op::Resume { rest, .. } => usage.include(&all[*rest]),
                _ => {}
            }
        }
        all[id] = usage;
    }

    add_writes_of_callees(program, &mut all);
    all
}

/// The members of a recursion may all call each other, so they share one set.
fn add_writes_of_callees(program: &Program, all: &mut SecondaryMap<RoutineId, Usage>) {
    let graph = program.call_graph();
    for component in graph.components() {
        let mut writes = 0;
        for &member in &component.members {
            writes |= all[member].shared_writes;
            for &callee in &graph.successors[member] {
                writes |= all[callee].shared_writes;
            }
        }
        for &member in &component.members {
            all[member].shared_writes = writes;
        }
    }
}
