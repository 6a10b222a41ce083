//! What one symbol changed in the machine.
//!
//! A record holds the other version of each thing that changed: the old one while the symbol lies in
//! the past, and the new one after it is undone. So undoing and redoing are both an exchange with the
//! machine. What no debugger shows, such as the files, the angle unit and the state of `&rand`, is left
//! out. It stays as the newest symbol left it, ready for the next new one.

use std::mem;

use crate::interpreter::{self, Activation, Machine, Position, Step};
use crate::ir::Context;
use crate::ir::stack::{Exit, Op, Service, Store};

/// No symbol takes or leaves more values than this, but for those that empty the stack.
pub const REACH: usize = 3;

pub struct Record {
    top: Top,
    /// That of the routine in which the symbol stands.
    position: Position,
    extra: Extra,
}

/// The height of the stack, and its highest values from the top down.
struct Top {
    height: usize,
    values: [i64; REACH],
}

/// A symbol changes at most one of these.
enum Extra {
    Nothing,
    Cell {
        store: Store,
        address: u64,
        value: i64,
    },
    BytesWritten(u64),
    /// A routine that began or ended. This is `None` while the machine has it.
    Activation(Option<Activation>),
    /// For `&clrstk`.
    Stack(Box<[i64]>),
    /// For `&name&`.
    StackAndCalls(Box<[i64]>, Box<[Activation]>),
}

/// A store that gave a cell another value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Change {
    pub store: Store,
    pub address: u64,
    pub old: i64,
    pub new: i64,
}

impl Top {
    fn of(stack: &[i64]) -> Self {
        let mut values = [0; REACH];
        for (copy, value) in values.iter_mut().zip(stack.iter().rev()) {
            *copy = *value;
        }
        Self { height: stack.len(), values }
    }

    fn restore(&self, stack: &mut Vec<i64>) {
        stack.resize(self.height, 0);
        for (value, copy) in stack.iter_mut().rev().zip(self.values) {
            *value = copy;
        }
    }
}

impl Record {
    /// Begins the record of the machine's next symbol.
    pub fn before(machine: &Machine) -> Self {
        Self { top: Top::of(&machine.stack), position: machine.innermost().position, extra: Extra::Nothing }
    }

    /// Saves what one of the symbol's steps is about to overwrite.
    pub fn prepare_for(&mut self, step: Step<'_>, machine: &Machine, context: &Context) {
        self.extra = match step {
            Step::Instruction(instruction) => match instruction.op {
                Op::Store(store) => {
                    // A store without a valid address will fail, and change no cell.
                    let Some(&top) = machine.stack.last() else { return };
                    let Ok(address) = interpreter::address(context, store, context.cell.rounded(top)) else { return };
                    Extra::Cell { store, address, value: machine.cells(store).get(address) }
                }
                Op::Service(Service::Trace { .. }) => return,
                Op::Service(_) => Extra::BytesWritten(machine.streams.bytes_written),
                Op::ClearStack => Extra::Stack(machine.stack[..].into()),
                _ => return,
            },
            Step::Exit(block) => match block.exit {
                Exit::Return => Extra::Activation(Some(machine.innermost())),
                Exit::Chain(_) => Extra::StackAndCalls(machine.stack[..].into(), machine.activations[..].into()),
                _ => return,
            },
        };
    }

    /// The symbol has begun a macro or a parameter.
    pub fn note_new_activation(&mut self) {
        self.extra = Extra::Activation(None);
    }

    /// What the symbol did to a cell. The machine must stand just after it.
    pub fn change_made(&self, machine: &Machine) -> Option<Change> {
        let Extra::Cell { store, address, value: old } = self.extra else { return None };
        let new = machine.cells(store).get(address);
        (new != old).then_some(Change { store, address, old, new })
    }

    pub fn undo(&mut self, machine: &mut Machine) -> Option<Change> {
        let change = self.change_made(machine);
        // This comes first, so that the symbol's own routine is the innermost again.
        self.exchange_extra(machine);
        self.exchange_top_and_position(machine);
        change
    }

    pub fn redo(&mut self, machine: &mut Machine) -> Option<Change> {
        self.exchange_top_and_position(machine);
        self.exchange_extra(machine);
        self.change_made(machine)
    }

    fn exchange_top_and_position(&mut self, machine: &mut Machine) {
        mem::replace(&mut self.top, Top::of(&machine.stack)).restore(&mut machine.stack);
        mem::swap(&mut self.position, machine.position_mut());
    }

    fn exchange_extra(&mut self, machine: &mut Machine) {
        match &mut self.extra {
            Extra::Nothing => {}
            Extra::Cell { store, address, value } => {
                let cells = machine.cells_mut(*store);
                cells.set(*address, mem::replace(value, cells.get(*address)));
            }
            Extra::BytesWritten(count) => mem::swap(count, &mut machine.streams.bytes_written),
            Extra::Activation(saved) => match saved.take() {
                Some(activation) => machine.activations.push(activation),
                None => *saved = machine.activations.pop(),
            },
            Extra::Stack(stack) => exchange(stack, &mut machine.stack),
            Extra::StackAndCalls(stack, activations) => {
                exchange(stack, &mut machine.stack);
                exchange(activations, &mut machine.activations);
            }
        }
    }
}

fn exchange<T>(saved: &mut Box<[T]>, live: &mut Vec<T>) {
    *saved = mem::replace(live, mem::take(saved).into_vec()).into_boxed_slice();
}
