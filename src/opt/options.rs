//! The names of the passes, and what the command line can ask of them.

use super::costs::Costs;

/// The size of the pieces that a very long function is cut into.
const PIECE_SIZE: usize = 600;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Pass {
    Parse,
    Heads,
    Bind,
    Slots,
    Partition,
    Inline,
    Simplify,
    Conditions,
    JumpThreading,
    #[value(alias = "fences")]
    Speculate,
    Rotate,
    Promote,
    WholeNumbers,
    WidenGuards,
    Ranges,
    Peel,
    Hoist,
    #[value(alias = "induction")]
    PredicateLoops,
    HoistGuards,
    ExpandGuards,
    NestLoops,
    ColdStores,
    SinkStores,
    DeadStores,
    #[value(alias = "selects")]
    IfConversion,
    Switches,
    DivisionPairs,
    Vectorise,
    MergeStores,
    CarryLoads,
    StrengthReduction,
    PureCalls,
    TailCalls,
    Recursion,
    MergeChecks,
    Unroll,
    Sink,
    #[value(alias = "saves")]
    CallerSaves,
}

#[derive(Clone)]
pub struct Options {
    /// Without this, only what code generation needs is done.
    pub optimise: bool,
    pub disabled: Vec<Pass>,
    /// These run twice in a row. Only tests want that.
    pub repeated: Vec<Pass>,
    pub piece_size: usize,
    pub costs: Costs,
    /// Whether to run the verifier after each pass.
    pub verify: bool,
}

impl Options {
    pub fn new(optimise: bool, costs: Costs) -> Self {
        Self {
            optimise,
            disabled: Vec::new(),
            repeated: Vec::new(),
            piece_size: PIECE_SIZE,
            costs,
            verify: cfg!(debug_assertions),
        }
    }
}
