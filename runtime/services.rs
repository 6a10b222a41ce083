//! The functions that compiled code calls.
//!
//! # Safety
//! Only compiled code may call them: `state` is the pointer that its machine gave it, and the
//! other arguments are what the compiler wrote.

use crate::abi::{Descriptor, Entry, Fault, Place, State, TextRange, symbol};
use crate::machine::{Machine, Outcome};
use crate::streams::{self, Input, Output};
use crate::{events, system};

/// Runs a whole program on a machine of its own, and gives its exit status.
#[unsafe(export_name = symbol!(start))]
unsafe extern "C" fn start(program: *const Descriptor, entry: Entry) -> i32 {
    let Some(machine) = Machine::create(|_| {}) else {
        system::report("error: there is not enough memory to start\n");
        return 1;
    };
    // SAFETY: the machine is fresh and never destroyed, and `main` passes its own descriptor and entry.
    let outcome = unsafe {
        events::watch(machine, (*program).single_keys == 1);
        Machine::run(machine, program, entry, &[])
    };
    if outcome == Outcome::Failed {
        system::report(machine.message());
        system::report("\n");
    }
    events::finish();
    (outcome == Outcome::Failed).into()
}

#[unsafe(export_name = symbol!(exit))]
unsafe extern "C" fn exit(state: *mut State, place: Place) -> ! {
    // SAFETY: see the top of this file.
    unsafe { Machine::of(state) }.finish(place)
}

#[unsafe(export_name = symbol!(chain))]
unsafe extern "C" fn chain(state: *mut State, entry: Entry) -> ! {
    // SAFETY: see the top of this file.
    unsafe { Machine::of(state) }.chain(entry)
}

#[unsafe(export_name = symbol!(fail))]
unsafe extern "C" fn fail(state: *mut State, place: Place, fault: Fault, value: i64) -> ! {
    // SAFETY: see the top of this file.
    unsafe { Machine::of(state) }.fault(place, fault, value)
}

#[unsafe(export_name = symbol!(read_byte))]
unsafe extern "C" fn read_byte(state: *mut State, place: Place) -> i64 {
    // SAFETY: see the top of this file.
    unsafe { Machine::of(state) }.attempt(place, Machine::read_key).map_or(-1, i64::from)
}

#[unsafe(export_name = symbol!(read_integer))]
unsafe extern "C" fn read_integer(state: *mut State, place: Place) -> i64 {
    // SAFETY: see the top of this file.
    unsafe { Machine::of(state) }.attempt(place, |machine| streams::read_integer(machine, 10))
}

#[unsafe(export_name = symbol!(write_byte))]
unsafe extern "C" fn write_byte(state: *mut State, place: Place, value: i64) {
    // SAFETY: see the top of this file.
    write(unsafe { Machine::of(state) }, place, &[value as u8]);
}

#[unsafe(export_name = symbol!(write_text))]
unsafe extern "C" fn write_text(state: *mut State, place: Place, text: TextRange) {
    // SAFETY: see the top of this file.
    let machine = unsafe { Machine::of(state) };
    write(machine, place, machine.text(text).as_bytes());
}

#[unsafe(export_name = symbol!(write_integer))]
unsafe extern "C" fn write_integer(state: *mut State, place: Place, value: i64) {
    // SAFETY: see the top of this file.
    let machine = unsafe { Machine::of(state) };
    if !machine.write_in_place(|buffer| crate::digits::format(value, buffer)) {
        let mut buffer = [0; _];
        let length = crate::digits::format(value, &mut buffer);
        write(machine, place, &buffer[..length]);
    }
}

#[unsafe(export_name = symbol!(show_integers))]
unsafe extern "C" fn show_integers(state: *mut State, place: Place) {
    // SAFETY: see the top of this file.
    unsafe { Machine::of(state) }.attempt(place, |machine| machine.show_stack(u64::cast_signed));
}

#[unsafe(export_name = symbol!(trace_integers))]
unsafe extern "C" fn trace_integers(state: *mut State, place: Place, symbol: TextRange, hidden: usize) {
    // SAFETY: see the top of this file.
    unsafe { Machine::of(state) }.trace(place, symbol, hidden, u64::cast_signed);
}

#[inline(never)]
fn write(machine: &mut Machine, place: Place, bytes: &[u8]) {
    machine.attempt(place, |machine| machine.write(bytes));
}
