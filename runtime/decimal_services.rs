//! The functions that only compiled Mouse-2002 calls. Integer programs link none of them.
//!
//! # Safety
//! Only compiled code may call them: `state` is the pointer that its machine gave it, and the
//! other arguments are what the compiler wrote.

use core::ffi::c_void;
use core::sync::atomic::{Ordering, compiler_fence};

use crate::abi::{Place, State, TextRange, symbol};
use crate::decimal::{self, Calculator, FUNCTIONS, Format, Host};
use crate::error::Error;
use crate::machine::Machine;

impl Host for Machine {
    fn stack_value(&mut self, index: usize) -> Option<f64> {
        self.stack().get(index).copied().map(f64::from_bits)
    }
}

/// The machine's calculator, which is set up in the machine's spare room on first use.
fn calculator<'a>(machine: &mut Machine) -> &'a mut Calculator {
    unsafe fn flush(room: *mut c_void) -> Result<(), Error> {
        // SAFETY: the room holds a calculator, or this function would not be attached.
        unsafe { &mut *room.cast::<Calculator>() }.flush_files()
    }
    unsafe fn release(room: *mut c_void) {
        // SAFETY: as above, and the machine is being destroyed.
        unsafe { room.cast::<Calculator>().drop_in_place() };
    }

    let extension = &mut machine.extension;
    const { assert!(size_of::<Calculator>() <= size_of::<crate::machine::ExtensionRoom>()) };
    let room = (&raw mut extension.room).cast::<Calculator>();
    // SAFETY: the room is large enough and aligned, and nothing else touches it during a service.
    unsafe {
        if extension.flush.is_none() {
            room.write(Calculator::default());
            // From the next store on, a handler may flush the calculator's files.
            compiler_fence(Ordering::Release);
            extension.flush = Some(flush);
            extension.release = Some(release);
        }
        &mut *room
    }
}

#[unsafe(export_name = symbol!(read_decimal))]
unsafe extern "C" fn read_decimal(state: *mut State, place: Place) -> f64 {
    // SAFETY: see the top of this file.
    unsafe { Machine::of(state) }.attempt(place, decimal::read_decimal)
}

#[unsafe(export_name = symbol!(write_decimal))]
unsafe extern "C" fn write_decimal(state: *mut State, place: Place, value: f64) {
    // SAFETY: see the top of this file.
    let machine = unsafe { Machine::of(state) };
    let format = calculator(machine).format;
    machine.attempt(place, |machine| format.write(value, machine));
}

#[unsafe(export_name = symbol!(show_decimals))]
unsafe extern "C" fn show_decimals(state: *mut State, place: Place) {
    // SAFETY: see the top of this file.
    let machine = unsafe { Machine::of(state) };
    let format = calculator(machine).format;
    machine.attempt(place, |machine| machine.show_stack(|cell| format.show(f64::from_bits(cell))));
}

#[unsafe(export_name = symbol!(trace_decimals))]
unsafe extern "C" fn trace_decimals(state: *mut State, place: Place, symbol: TextRange, hidden: usize) {
    // SAFETY: see the top of this file.
    unsafe { Machine::of(state) }.trace(place, symbol, hidden, |cell| Format::default().show(f64::from_bits(cell)));
}

#[unsafe(export_name = symbol!(remainder))]
extern "C" fn remainder(y: f64, x: f64) -> f64 {
    decimal::remainder(y, x)
}

/// Calls the function at `index` of the table. A second result goes to the state.
#[unsafe(export_name = symbol!(function))]
unsafe extern "C" fn function(state: *mut State, place: Place, index: usize, text: TextRange, y: f64, x: f64) -> f64 {
    // SAFETY: see the top of this file.
    let machine = unsafe { Machine::of(state) };
    let (calculator, text) = (calculator(machine), machine.text(text));
    let function = &FUNCTIONS[index];
    let mut call = |machine: &mut Machine| calculator.call(machine, function, y, x, text);
    let results = if function.uses_files { machine.with_buffers_locked(call) } else { call(machine) };
    let [first, second] = machine.attempt(place, |_| results);
    machine.state().second_result = second;
    first
}
