//! The C functions that compiled Rust takes for granted, for programs without a C library.
//!
//! Volatile accesses keep the optimiser from turning each loop into a call to itself.

/// Eight bytes at any address.
#[derive(Clone, Copy)]
#[repr(C, packed)]
struct Word(u64);

/// # Safety
/// As for C's `memcpy`.
#[unsafe(no_mangle)]
unsafe extern "C" fn memcpy(to: *mut u8, from: *const u8, count: usize) -> *mut u8 {
    // SAFETY: all accesses lie within `count` bytes of the pointers, which the caller vouches for.
    unsafe {
        (0..count / 8).for_each(|index| to.cast::<Word>().add(index).write_volatile(*from.cast::<Word>().add(index)));
        (count / 8 * 8..count).for_each(|index| to.add(index).write_volatile(*from.add(index)));
    }
    to
}

/// # Safety
/// As for C's `memset`.
#[unsafe(no_mangle)]
unsafe extern "C" fn memset(to: *mut u8, byte: i32, count: usize) -> *mut u8 {
    let word = Word(u64::from_ne_bytes([byte as u8; 8]));
    // SAFETY: all writes lie within `count` bytes of `to`, which the caller vouches for.
    unsafe {
        (0..count / 8).for_each(|index| to.cast::<Word>().add(index).write_volatile(word));
        (count / 8 * 8..count).for_each(|index| to.add(index).write_volatile(byte as u8));
    }
    to
}

/// # Safety
/// As for C's `memcmp`.
#[unsafe(no_mangle)]
unsafe extern "C" fn memcmp(left: *const u8, right: *const u8, count: usize) -> i32 {
    // SAFETY: the caller's promise.
    let difference = |index| unsafe { i32::from(left.add(index).read_volatile()) - i32::from(*right.add(index)) };
    (0..count).map(difference).find(|&difference| difference != 0).unwrap_or(0)
}

/// # Safety
/// As for C's `bcmp`, which the optimiser uses on some targets where only equality matters.
#[unsafe(no_mangle)]
unsafe extern "C" fn bcmp(left: *const u8, right: *const u8, count: usize) -> i32 {
    // SAFETY: the caller's promise.
    unsafe { memcmp(left, right, count) }
}

/// # Safety
/// As for C's `memmove`.
#[unsafe(no_mangle)]
unsafe extern "C" fn memmove(to: *mut u8, from: *const u8, count: usize) -> *mut u8 {
    // SAFETY: the caller's promise. The direction makes sure that each byte is read before it is overwritten.
    let copy = |index| unsafe { to.add(index).write_volatile(*from.add(index)) };
    if to.cast_const() < from {
        (0..count).for_each(copy)
    } else {
        (0..count).rev().for_each(copy)
    }
    to
}

/// # Safety
/// As for C's `strlen`.
#[unsafe(no_mangle)]
unsafe extern "C" fn strlen(text: *const u8) -> usize {
    let mut length = 0;
    // SAFETY: the caller vouches for a NUL.
    while unsafe { text.add(length).read_volatile() } != 0 {
        length += 1;
    }
    length
}
