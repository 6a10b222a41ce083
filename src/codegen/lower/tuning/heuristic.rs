//! The names by which `benches/passes.rs` leaves out one heuristic at a time, to learn what it gains.

macro_rules! heuristics {
    ($($(#[$comment:meta])* $variant:ident = $name:literal,)*) => {
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub enum Heuristic {
            $($(#[$comment])* $variant,)*
        }

        impl Heuristic {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

heuristics! {
    /// Multiplies by the reciprocal of a constant divisor.
    Reciprocals = "reciprocals",
    /// Tests whether the operands fit 32 bits, to divide in those.
    TestedNarrow = "tested-narrow",
    /// Spares a product that test.
    WideProducts = "wide-products",
    /// Expects a running sum not to be negative.
    SumSigns = "sum-signs",
    /// Expects an index not to be negative.
    NaturalIndices = "natural-indices",
    /// Makes one table for a switch whose cases have small gaps.
    JumpTables = "jump-tables",
}

impl Heuristic {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|heuristic| heuristic.name() == name)
    }
}
