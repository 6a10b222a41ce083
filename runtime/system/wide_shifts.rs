//! Shifts of 128-bit numbers. On s390x compiled Rust calls the toolchain's library for them, and a
//! standalone program is linked without one.

fn halves(number: u128) -> (u64, u64) {
    ((number >> 64) as u64, number as u64)
}

fn whole(high: u64, low: u64) -> u128 {
    u128::from(high) << 64 | u128::from(low)
}

#[unsafe(no_mangle)]
extern "C" fn __ashlti3(number: u128, count: u32) -> u128 {
    let (high, low) = halves(number);
    match count {
        0 => number,
        1..64 => whole(high << count | low >> (64 - count), low << count),
        _ => whole(low << (count - 64), 0),
    }
}

#[unsafe(no_mangle)]
extern "C" fn __lshrti3(number: u128, count: u32) -> u128 {
    let (high, low) = halves(number);
    match count {
        0 => number,
        1..64 => whole(high >> count, low >> count | high << (64 - count)),
        _ => whole(0, high >> (count - 64)),
    }
}
