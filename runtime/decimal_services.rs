//! The functions that only compiled Mouse-2002 calls. Integer programs link none of them.
//!
//! # Safety
//! Only compiled code may call them: `state` is the pointer that its machine gave it, and the
//! other arguments are what the compiler wrote.

use core::ffi::c_void;
use core::sync::atomic::{Ordering, compiler_fence};

use crate::abi::{Point, State, TextRange, symbol};
use crate::decimal::{self, Calculator, FUNCTIONS, Format, Host};
use crate::error::Error;
use crate::machine::{Extension, ExtensionRoom, Machine};

impl Host for Machine {
    fn stack_value(&mut self, index: usize) -> Option<f64> {
        self.stack().get(index).copied().map(f64::from_bits)
    }
}

/// The machine's calculator, which is set up in the machine's spare room on first use.
#[inline]
fn calculator<'a>(machine: &mut Machine) -> &'a mut Calculator {
    if machine.extension.flush.is_none() {
        attach_calculator(&mut machine.extension);
    }
    // SAFETY: the room holds a calculator, and nothing else touches it during a service.
    unsafe { &mut *(&raw mut machine.extension.room).cast() }
}

#[cold]
#[inline(never)]
fn attach_calculator(extension: &mut Extension) {
    unsafe fn flush(room: *mut c_void) -> Result<(), Error> {
        // SAFETY: the room holds a calculator, or this function would not be attached.
        unsafe { &mut *room.cast::<Calculator>() }.flush_files()
    }
    unsafe fn release(room: *mut c_void) {
        // SAFETY: as above, and the machine is being destroyed.
        unsafe { room.cast::<Calculator>().drop_in_place() };
    }

    const { assert!(size_of::<Calculator>() <= size_of::<ExtensionRoom>()) };
    // SAFETY: the room is large enough and aligned.
    unsafe { (&raw mut extension.room).cast::<Calculator>().write(Calculator::default()) };
    // From the next store on, a handler may flush the calculator's files.
    compiler_fence(Ordering::Release);
    extension.flush = Some(flush);
    extension.release = Some(release);
}

#[unsafe(export_name = symbol!(read_decimal))]
unsafe extern "C" fn read_decimal(state: *mut State, point: Point) -> f64 {
    // SAFETY: see the top of this file.
    unsafe { Machine::of(state) }.attempt(point, decimal::read_decimal)
}

#[unsafe(export_name = symbol!(write_decimal))]
unsafe extern "C" fn write_decimal(state: *mut State, point: Point, value: f64) {
    // SAFETY: see the top of this file.
    let machine = unsafe { Machine::of(state) };
    let format = calculator(machine).format;
    machine.attempt(point, |machine| format.write(value, machine));
}

#[unsafe(export_name = symbol!(show_decimals))]
unsafe extern "C" fn show_decimals(state: *mut State, point: Point) {
    // SAFETY: see the top of this file.
    let machine = unsafe { Machine::of(state) };
    let format = calculator(machine).format;
    machine.attempt(point, |machine| machine.show_stack(|cell| format.show(f64::from_bits(cell))));
}

#[unsafe(export_name = symbol!(trace_decimals))]
unsafe extern "C" fn trace_decimals(state: *mut State, point: Point, symbol: TextRange, hidden: usize) {
    // SAFETY: see the top of this file.
    unsafe { Machine::of(state) }.trace(point, symbol, hidden, |cell| Format::default().show(f64::from_bits(cell)));
}

#[unsafe(export_name = symbol!(remainder))]
extern "C" fn remainder(y: f64, x: f64) -> f64 {
    decimal::remainder(y, x)
}

#[unsafe(export_name = symbol!(repack))]
extern "C" fn repack(pattern: i64) -> i64 {
    decimal::repack(pattern)
}

/// Calls the function at `INDEX` of the table. A second result goes to the state.
///
/// With a constant index the optimiser puts the function's body here, so that `&exp` costs little
/// more than a call of `exp`.
#[inline(always)]
unsafe fn call<const INDEX: usize>(state: *mut State, point: Point, text: TextRange, y: f64, x: f64) -> f64 {
    let Some(function) = FUNCTIONS.get(INDEX) else { return 0.0 };
    // SAFETY: see the top of this file.
    let machine = unsafe { Machine::of(state) };
    let (calculator, text) = (calculator(machine), machine.text(text));
    let results = if function.uses_files {
        machine.with_buffers_locked(|machine| calculator.call(machine, function, y, x, text))
    } else {
        calculator.call(machine, function, y, x, text)
    };
    let [first, second] = machine.attempt(point, |_| results);
    if function.leaves == 2 {
        machine.state().second_result = second;
    }
    first
}

type Service = unsafe extern "C" fn(*mut State, Point, usize, TextRange, f64, f64) -> f64;

/// Defines a service for each index below 140, from `mouse_rt_function_00` to `mouse_rt_function_139`.
/// A program that calls them by name links only the functions that it uses.
macro_rules! services {
    ($($tens:literal)*) => {
        [$(services!($tens: 0 1 2 3 4 5 6 7 8 9)),*]
    };
    ($tens:literal: $($units:literal)*) => {
        [$({
            #[unsafe(export_name = concat!(symbol!(function), "_", $tens, $units))]
            unsafe extern "C" fn service(state: *mut State, point: Point, _: usize, text: TextRange, y: f64, x: f64) -> f64 {
                // SAFETY: see the top of this file.
                unsafe { call::<{ 10 * $tens + $units }>(state, point, text, y, x) }
            }
            service
        }),*]
    };
}

static SERVICES: [[Service; 10]; 14] = services!(0 1 2 3 4 5 6 7 8 9 10 11 12 13);
const _: () = assert!(FUNCTIONS.len() <= SERVICES.as_flattened().len());

/// Calls the function at `index` of the table. An object of the first release needs this symbol in
/// order to link, and so to be refused in clear words.
#[unsafe(export_name = symbol!(function))]
unsafe extern "C" fn function(state: *mut State, point: Point, index: usize, text: TextRange, y: f64, x: f64) -> f64 {
    // SAFETY: see the top of this file.
    unsafe { SERVICES.as_flattened()[index](state, point, index, text, y, x) }
}
