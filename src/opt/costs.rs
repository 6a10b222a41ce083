//! The numbers that depend on the processor. No pass has any of its own.

use crate::target::Processor;

#[derive(Clone, Copy)]
pub struct Costs {
    /// The integer registers that are free for a loop's values.
    pub registers: usize,
    /// How many simple instructions it is worth running needlessly to save a branch.
    pub branch: usize,
    /// Whether it can choose between two doubles without a branch.
    pub selects_doubles: bool,
    /// `None` if it has no vectors of 128 bits.
    pub vectors: Option<VectorCosts>,
}

/// The instructions that an operation on two 64-bit integers takes. Any other takes one.
#[derive(Clone, Copy)]
pub struct VectorCosts {
    pub multiply: usize,
    pub test_equality: usize,
    pub test_order: usize,
    pub select: usize,
}

impl Costs {
    /// For the features that every processor of its kind has.
    pub fn of(processor: Processor) -> Self {
        // SSE2 has to build these from operations on 32 bits.
        let sse2 = VectorCosts { multiply: 8, test_equality: 3, test_order: 13, select: 3 };
        let complete = VectorCosts { multiply: 8, test_equality: 1, test_order: 1, select: 1 };
        match processor {
            Processor::X86_64 => Self { registers: 13, branch: 10, selects_doubles: false, vectors: Some(sse2) },
            Processor::Aarch64 => Self { registers: 24, branch: 10, selects_doubles: true, vectors: Some(complete) },
            // RV64GC has no select, so Cranelift would make a branch of it again.
            Processor::Riscv64 => Self { registers: 24, branch: 0, selects_doubles: false, vectors: None },
            Processor::S390x => Self { registers: 12, branch: 10, selects_doubles: false, vectors: Some(complete) },
        }
    }
}
