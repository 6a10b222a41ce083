//! The input of the programs that a `sizes.toml` lists, and the mean of their ratios.

/// A number on a line, or that many bytes of made-up prose and then a NUL.
pub fn input(size: &toml::Value) -> Vec<u8> {
    let Some(length) = size.get("text_bytes").and_then(toml::Value::as_integer) else {
        return format!("{size}\n").into();
    };
    const LETTERS: &[u8] = b"etaoinshrdluCMFWYP,.    \n";
    let mut state = 1_u64;
    let mut next = || {
        state = state * 48_271 % 2_147_483_647;
        LETTERS[state as usize % LETTERS.len()]
    };
    (0..length).map(|_| next()).chain([0]).collect()
}

pub fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}
