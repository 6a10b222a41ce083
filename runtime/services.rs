//! The functions that compiled code calls.
//!
//! For Windows, rustc puts all functions into one section. The larger services name their own, so
//! that a linker can leave out those that a program does not use.
//!
//! # Safety
//! Only compiled code may call them: `state` is the pointer that its machine gave it, and the
//! other arguments are what the compiler wrote.

use crate::abi::{Descriptor, Entry, Fault, Point, State, TextRange, symbol};
use crate::error::Error;
use crate::machine::{Machine, Outcome};
use crate::program::Program;
use crate::streams::{self, Input, Output};
use crate::{backtrace, events, system};

/// Runs a whole program on a machine of its own, and gives its exit status.
#[unsafe(export_name = symbol!(start))]
unsafe extern "C" fn start(program: *const Descriptor, entry: Entry) -> i32 {
    let Some(machine) = Machine::create(|_| {}) else {
        system::report("error: there is not enough memory to start\n");
        return 1;
    };
    // SAFETY: the machine is fresh and never destroyed, and `main` passes its own descriptor and entry.
    let outcome = unsafe {
        // The handlers read the state, so they must not start until it has stopped moving.
        let room = machine.make_room(&*program);
        events::watch(machine, (*program).single_keys == 1);
        match room {
            Ok(()) => Machine::run(machine, program, entry, &[]),
            Err(outcome) => outcome,
        }
    };
    if outcome == Outcome::Failed {
        system::report(machine.message());
        system::report("\n");
        if let Some(failure) = machine.failure {
            // SAFETY: the program has run, so its version is right, and nothing has run since.
            unsafe { backtrace::report(Program::new(program), failure) };
        }
    }
    events::finish();
    (outcome == Outcome::Failed).into()
}

#[unsafe(export_name = symbol!(exit))]
unsafe extern "C" fn exit(state: *mut State, point: Point) -> ! {
    // SAFETY: see the top of this file.
    unsafe { Machine::of(state) }.finish(point, true)
}

#[cfg(part = "hosted")]
#[unsafe(export_name = symbol!(return_to_host))]
unsafe extern "C" fn return_to_host(state: *mut State, point: Point) -> ! {
    // SAFETY: see the top of this file.
    unsafe { Machine::of(state) }.finish(point, false)
}

#[cfg(part = "hosted")]
#[unsafe(export_name = symbol!(interrupted))]
unsafe extern "C" fn interrupted(state: *mut State, point: Point) -> ! {
    // SAFETY: see the top of this file.
    unsafe { Machine::of(state) }.fail(point, &Error::Interrupted)
}

#[unsafe(export_name = symbol!(chain))]
unsafe extern "C" fn chain(state: *mut State, entry: Entry) -> ! {
    // SAFETY: see the top of this file.
    unsafe { Machine::of(state) }.chain(entry)
}

#[unsafe(export_name = symbol!(fail))]
unsafe extern "C" fn fail(state: *mut State, point: Point, fault: Fault, value: i64) -> ! {
    // SAFETY: see the top of this file.
    unsafe { Machine::of(state) }.fault(point, fault, value)
}

/// Where a debugger stops a program that has met an error, with its calls and its stack intact.
#[unsafe(export_name = symbol!(error))]
#[inline(never)]
extern "C" fn error() {
    core::hint::black_box(());
}

#[unsafe(export_name = symbol!(read_byte))]
#[cfg_attr(windows, unsafe(link_section = ".text$read_byte"))]
unsafe extern "C" fn read_byte(state: *mut State, point: Point) -> i64 {
    // SAFETY: see the top of this file.
    unsafe { Machine::of(state) }.attempt(point, Machine::read_key).map_or(-1, i64::from)
}

#[unsafe(export_name = symbol!(read_integer))]
#[cfg_attr(windows, unsafe(link_section = ".text$read_integer"))]
unsafe extern "C" fn read_integer(state: *mut State, point: Point) -> i64 {
    // SAFETY: see the top of this file.
    unsafe { Machine::of(state) }.attempt(point, |machine| streams::read_integer(machine, 10))
}

#[unsafe(export_name = symbol!(write_byte))]
unsafe extern "C" fn write_byte(state: *mut State, point: Point, value: i64) {
    // SAFETY: see the top of this file.
    write(unsafe { Machine::of(state) }, point, &[value as u8]);
}

#[unsafe(export_name = symbol!(write_text))]
unsafe extern "C" fn write_text(state: *mut State, point: Point, text: TextRange) {
    // SAFETY: see the top of this file.
    let machine = unsafe { Machine::of(state) };
    write(machine, point, machine.text(text).as_bytes());
}

#[unsafe(export_name = symbol!(write_integer))]
unsafe extern "C" fn write_integer(state: *mut State, point: Point, value: i64) {
    // SAFETY: see the top of this file.
    let machine = unsafe { Machine::of(state) };
    if !machine.write_in_place(|buffer| crate::digits::format(value, buffer)) {
        let mut buffer = [0; _];
        let length = crate::digits::format(value, &mut buffer);
        write(machine, point, &buffer[..length]);
    }
}

#[unsafe(export_name = symbol!(show_integers))]
#[cfg_attr(windows, unsafe(link_section = ".text$show_integers"))]
unsafe extern "C" fn show_integers(state: *mut State, point: Point) {
    // SAFETY: see the top of this file.
    unsafe { Machine::of(state) }.attempt(point, |machine| machine.show_stack(u64::cast_signed));
}

#[unsafe(export_name = symbol!(trace_integers))]
#[cfg_attr(windows, unsafe(link_section = ".text$trace_integers"))]
unsafe extern "C" fn trace_integers(state: *mut State, point: Point, symbol: TextRange, hidden: usize) {
    // SAFETY: see the top of this file.
    unsafe { Machine::of(state) }.trace(point, symbol, hidden, u64::cast_signed);
}

#[inline(never)]
fn write(machine: &mut Machine, point: Point, bytes: &[u8]) {
    machine.attempt(point, |machine| machine.write(bytes));
}
