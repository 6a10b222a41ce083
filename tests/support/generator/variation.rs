//! Ways to vary the optimiser. A pass must be right by itself, whatever has run before it.

use std::sync::LazyLock;

use super::random::Random;

pub static PASSES: LazyLock<Vec<&'static str>> = LazyLock::new(mousec::checker::pass_names);

/// The default is the optimiser as users get it.
#[derive(Default)]
pub struct Variation {
    pub disabled: Vec<&'static str>,
    pub repeated: Vec<&'static str>,
    pub piece_size: Option<usize>,
    /// Only the checker can run such code without an emulator.
    pub for_aarch64: bool,
}

impl Variation {
    /// Some passes are left out, and perhaps one is repeated.
    pub fn of_passes(random: &mut Random) -> Self {
        let rarity = random.pick(&[2, 4, 10, 10]);
        let disabled = PASSES.iter().filter(|_| random.one_in(rarity)).copied().collect();
        let repeated = random.pick(&PASSES);
        Self { disabled, repeated: Vec::from_iter(random.one_in(2).then_some(repeated)), ..Self::default() }
    }

    /// With small pieces, a short function is cut as a very long one is.
    pub fn with_small_pieces(self, random: &mut Random) -> Self {
        Self { piece_size: Some(random.pick(&[8, 12, 20, 50, 120])), ..self }
    }

    /// For the checker: mostly the usual order.
    pub fn any(random: &mut Random) -> Self {
        let mut variation = if random.one_in(4) { Self::of_passes(random) } else { Self::default() };
        variation.for_aarch64 = random.one_in(4);
        if random.one_in(8) { variation.with_small_pieces(random) } else { variation }
    }

    pub fn flags(&self) -> Vec<String> {
        let mut flags = Vec::from_iter(self.disabled.iter().map(|pass| format!("--disable-pass={pass}")));
        flags.extend(self.repeated.iter().map(|pass| format!("--repeat-pass={pass}")));
        flags.extend(self.piece_size.map(|size| format!("--piece-size={size}")));
        flags.extend(self.for_aarch64.then(|| "--target=aarch64-linux".into()));
        flags
    }
}
