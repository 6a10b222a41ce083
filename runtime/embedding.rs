//! The C interface of a library. `mouse.h` declares it.
//!
//! # Safety
//! A machine must be null or come from `mouse_new`, and be used by one thread at a time, but for
//! `mouse_interrupt`. Other pointers must be valid for what `mouse.h` says of them.

use core::ffi::c_int;
use core::{ptr, slice};

use crate::abi::{DEFAULT_STACK, Descriptor, Entry, symbol};
use crate::machine::{Hooks, Machine, Outcome};

const OK: c_int = 0;
const ERROR: c_int = 1;
const INTEGERS: u64 = 0;
const DOUBLES: u64 = 1;

#[unsafe(no_mangle)]
extern "C" fn mouse_new(hooks: Option<&Hooks>) -> *mut Machine {
    let machine = Machine::create(|console| console.hooks = hooks.copied().unwrap_or(console.hooks));
    machine.map_or(ptr::null_mut(), ptr::from_mut)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn mouse_free(machine: *mut Machine) {
    if !machine.is_null() {
        // SAFETY: see the top of this file.
        unsafe { Machine::destroy(machine) };
    }
}

#[unsafe(no_mangle)]
extern "C" fn mouse_reset(machine: Option<&mut Machine>) -> c_int {
    with(machine, Machine::reset)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn mouse_interrupt(machine: *const Machine) {
    if !machine.is_null() {
        // SAFETY: see the top of this file.
        unsafe { Machine::interrupt(machine) };
    }
}

#[unsafe(no_mangle)]
extern "C" fn mouse_ended(machine: Option<&Machine>) -> c_int {
    machine.is_some_and(|machine| machine.has_ended).into()
}

#[unsafe(no_mangle)]
extern "C" fn mouse_depth(machine: Option<&mut Machine>) -> usize {
    machine.map_or(0, |machine| machine.stack().len())
}

#[unsafe(no_mangle)]
extern "C" fn mouse_error(machine: Option<&Machine>) -> *const u8 {
    match machine.map(Machine::message) {
        None => c"error: there is no machine".as_ptr().cast(),
        Some("") => c"".as_ptr().cast(),
        Some(message) => message.as_ptr(),
    }
}

#[unsafe(no_mangle)]
extern "C" fn mouse_push(machine: Option<&mut Machine>, value: i64) -> c_int {
    with(machine, |machine| push(machine, INTEGERS, value.cast_unsigned()))
}

#[unsafe(no_mangle)]
extern "C" fn mouse_push_double(machine: Option<&mut Machine>, value: f64) -> c_int {
    with(machine, |machine| push(machine, DOUBLES, value.to_bits()))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn mouse_pop(machine: Option<&mut Machine>, value: *mut i64) -> c_int {
    // SAFETY: see the top of this file.
    with(machine, |machine| unsafe { pop(machine, INTEGERS, value.cast()) })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn mouse_pop_double(machine: Option<&mut Machine>, value: *mut f64) -> c_int {
    // SAFETY: see the top of this file.
    with(machine, |machine| unsafe { pop(machine, DOUBLES, value.cast()) })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn mouse_store(
    machine: Option<&mut Machine>,
    address: usize,
    cells: *const i64,
    count: usize,
) -> c_int {
    // SAFETY: see the top of this file.
    with(machine, |machine| unsafe { store(machine, INTEGERS, address, cells.cast(), count) })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn mouse_store_double(
    machine: Option<&mut Machine>,
    address: usize,
    cells: *const f64,
    count: usize,
) -> c_int {
    // SAFETY: see the top of this file.
    with(machine, |machine| unsafe { store(machine, DOUBLES, address, cells.cast(), count) })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn mouse_fetch(
    machine: Option<&mut Machine>,
    address: usize,
    cells: *mut i64,
    count: usize,
) -> c_int {
    // SAFETY: see the top of this file.
    with(machine, |machine| unsafe { fetch(machine, INTEGERS, address, cells.cast(), count) })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn mouse_fetch_double(
    machine: Option<&mut Machine>,
    address: usize,
    cells: *mut f64,
    count: usize,
) -> c_int {
    // SAFETY: see the top of this file.
    with(machine, |machine| unsafe { fetch(machine, DOUBLES, address, cells.cast(), count) })
}

/// What each function of a library does: runs its entry on the host's machine.
#[unsafe(export_name = symbol!(call))]
unsafe extern "C" fn call(
    machine: *mut Machine,
    arguments: *const u64,
    count: usize,
    program: *const Descriptor,
    entry: Entry,
) -> c_int {
    if machine.is_null() {
        return ERROR;
    }
    // SAFETY: see the top of this file. The library passes its own descriptor and entry.
    let outcome = unsafe {
        let arguments = if arguments.is_null() { &[] } else { slice::from_raw_parts(arguments, count) };
        Machine::run(machine, program, entry, arguments)
    };
    if outcome == Outcome::Finished { OK } else { ERROR }
}

fn with(machine: Option<&mut Machine>, action: impl FnOnce(&mut Machine) -> Result<(), Outcome>) -> c_int {
    machine.and_then(|machine| action(machine).ok()).map_or(ERROR, |()| OK)
}

fn push(machine: &mut Machine, kind: u64, cell: u64) -> Result<(), Outcome> {
    machine.hold_cells(kind)?;
    if machine.stack().len() as u64 >= DEFAULT_STACK {
        return Err(machine.refuse(format_args!("stack overflow: more than {DEFAULT_STACK} values")));
    }
    // Doubling keeps a machine small until a program asks for its whole stack.
    let cells = (machine.stack().len() + 1).next_power_of_two();
    machine.grow_stack(cells as u64)?;
    let state = machine.state();
    // SAFETY: the stack has just grown to hold one more.
    unsafe { state.stack.add(state.depth).write(cell) };
    state.depth += 1;
    Ok(())
}

/// # Safety
/// `destination` must be null or writable.
unsafe fn pop(machine: &mut Machine, kind: u64, destination: *mut u64) -> Result<(), Outcome> {
    let Some(&cell) = machine.stack().last() else {
        return Err(machine.refuse(format_args!("stack underflow: the stack is empty")));
    };
    machine.hold_cells(kind)?;
    machine.state().depth -= 1;
    if !destination.is_null() {
        // SAFETY: the caller's promise.
        unsafe { destination.write(cell) };
    }
    Ok(())
}

/// # Safety
/// `cells` must be null, or have `count` readable cells.
unsafe fn store(
    machine: &mut Machine,
    kind: u64,
    address: usize,
    cells: *const u64,
    count: usize,
) -> Result<(), Outcome> {
    machine.check_range(kind, address, count)?;
    if count == 0 {
        return Ok(());
    }
    check_not_null(machine, cells)?;
    // SAFETY: the caller's promise.
    machine.store(kind, address, unsafe { slice::from_raw_parts(cells, count) })
}

/// # Safety
/// `cells` must be null, or have `count` writable cells.
unsafe fn fetch(
    machine: &mut Machine,
    kind: u64,
    address: usize,
    cells: *mut u64,
    count: usize,
) -> Result<(), Outcome> {
    machine.check_range(kind, address, count)?;
    if count == 0 {
        return Ok(());
    }
    check_not_null(machine, cells)?;
    // SAFETY: the caller's promise.
    machine.fetch(address, unsafe { slice::from_raw_parts_mut(cells, count) });
    Ok(())
}

fn check_not_null(machine: &mut Machine, cells: *const u64) -> Result<(), Outcome> {
    if cells.is_null() { Err(machine.refuse(format_args!("the pointer to the cells is null"))) } else { Ok(()) }
}
