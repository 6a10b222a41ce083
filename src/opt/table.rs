//! The passes: what each is called, which form of code it understands, and the order in which they run.

use super::analysis::control_flow::ControlFlow;
use super::options::Options;
use super::passes::branches::{conditions, if_conversion, jump_threading, switches};
use super::passes::calls::{caller_saves, inline, partial_inlining, partition, recursion, stages, tail_calls};
use super::passes::environment::{Change, Changes, Environment};
use super::passes::guards::{expand_guards, hoist_guards, predicate_loops, speculate, whole_numbers, widen_guards};
use super::passes::loops::{hoist, rotate, strength_reduction, unroll, vectorise};
use super::passes::memory::{carry_loads, cold_stores, dead_stores, pack, promote, sink_stores};
use super::passes::values::{divisibility, division_pairs, ranges, simplify, sink};
use crate::ir::ssa::{Function, Program};

/// The forms that SSA code goes through, in their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// Each check is an instruction, and nothing is assumed.
    Plain,
    /// Hot code has guards. Each block has checkpoints, and no effect may move past one.
    Guarded,
    /// Guards have become branches, and the checkpoints are gone.
    Expanded,
    /// Values wait in slots during calls. No pass knows that a slot is memory, so none may follow.
    Saved,
}

/// The functions that a run of a pass works on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    All,
    /// Those that call themselves, or each other.
    Recursions,
}

/// The order of the passes on SSA code. The phases make it correct, and the rest is chosen for speed.
/// Any pass may be left out, or run twice in a row.
pub const SCHEDULE: &[(Pass, Scope)] = {
    use Pass::*;
    use Scope::{All, Recursions};
    &[
        (Partition, All),
        (Inline, All),
        (Simplify, All),
        (JumpThreading, All),
        (Stages, All),
        // From here on, hot code has guards instead of checks, and letters are values.
        (Speculate, All),
        (Rotate, All),
        (Promote, All),
        (Pack, All),
        (WholeNumbers, All),
        (WidenGuards, All),
        (Ranges, All),
        // Now that indices are values, more loads are seen to be equal, or apart from stores.
        (Promote, All),
        (JumpThreading, All),
        (Hoist, All),
        (PredicateLoops, All),
        (WidenGuards, All),
        (Ranges, All),
        (HoistGuards, All),
        // With their guards gone, most loops no longer have to keep memory up to date.
        (ExpandGuards, All),
        (ColdStores, All),
        (SinkStores, All),
        (DeadStores, All),
        // Each run takes one more level of nested conditions.
        (IfConversion, All),
        (IfConversion, All),
        (IfConversion, All),
        (Conditions, All),
        (Promote, All),
        (SinkStores, All),
        (Switches, All),
        (Divisibility, All),
        (DivisionPairs, All),
        (Vectorise, All),
        (CarryLoads, All),
        (StrengthReduction, All),
        // The passes that copy blocks then do not pass on what only cold blocks need.
        (Sink, All),
        // These come late because they move frames, after which less is known of letters.
        (TailCalls, All),
        (Recursion, All),
        // Functions that ended by calling each other now call themselves.
        (TailCalls, All),
        (PartialInlining, All),
        (Promote, Recursions),
        (Ranges, Recursions),
        (Rotate, All),
        (Unroll, All),
        (Sink, All),
        (CallerSaves, All),
    ]
};

pub type FunctionWork = fn(&mut Function, &ControlFlow, Environment<'_>) -> Change;
pub type ProgramWork = fn(&mut Program, &Options) -> Changes;

#[derive(Clone, Copy)]
pub enum Work {
    /// The pipeline runs these itself, since each takes or gives another kind of program.
    OnStackCode,
    /// On each function that is expected to run.
    Functions(FunctionWork),
    /// The same, once each loop has been given a preheader.
    WithPreheaders(FunctionWork),
    Program(ProgramWork),
}

/// Defines [`Pass`] from one row for each: its name, the phases that it can run in, and its work.
macro_rules! passes {
    ($($pass:ident $name:literal [$($phase:ident),*] $work:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Pass { $($pass),* }

        impl Pass {
            pub const ALL: &[Self] = &[$(Self::$pass),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$pass => $name),* }
            }

            pub const fn phases(self) -> &'static [Phase] {
                match self { $(Self::$pass => &[$(Phase::$phase),*]),* }
            }

            pub fn work(self) -> Work {
                use Work::*;
                match self { $(Self::$pass => $work),* }
            }
        }
    };
}

passes! {
    Parse             "parse"              []                         OnStackCode;
    Heads             "heads"              []                         OnStackCode;
    Bind              "bind"               []                         OnStackCode;
    Slots             "slots"              []                         OnStackCode;
    Partition         "partition"          [Plain]                    Program(partition::run);
    Inline            "inline"             [Plain]                    Program(inline::run);
    Simplify          "simplify"           [Plain, Guarded, Expanded] Functions(simplify::run_as_pass);
    JumpThreading     "jump-threading"     [Plain, Guarded]           Functions(jump_threading::run);
    Stages            "stages"             [Plain]                    Program(stages::run);
    Speculate         "speculate"          [Plain]                    Program(speculate::run);
    Rotate            "rotate"             [Guarded, Expanded]        Functions(rotate::run);
    Promote           "promote"            [Guarded, Expanded]        WithPreheaders(promote::run);
    Pack              "pack"               [Guarded]                  Program(pack::run);
    WholeNumbers      "whole-numbers"      [Guarded]                  Program(whole_numbers::run);
    WidenGuards       "widen-guards"       [Guarded]                  Functions(widen_guards::run);
    Ranges            "ranges"             [Guarded, Expanded]        Functions(ranges::run);
    Hoist             "hoist"              [Guarded]                  WithPreheaders(hoist::run);
    PredicateLoops    "predicate-loops"    [Guarded]                  WithPreheaders(predicate_loops::run);
    HoistGuards       "hoist-guards"       [Guarded]                  Functions(hoist_guards::run);
    ExpandGuards      "expand-guards"      [Guarded]                  Program(expand_guards::run);
    ColdStores        "cold-stores"        [Expanded]                 Program(cold_stores::run);
    SinkStores        "sink-stores"        [Expanded]                 Functions(sink_stores::run);
    DeadStores        "dead-stores"        [Expanded]                 Program(dead_stores::run);
    IfConversion      "if-conversion"      [Expanded]                 Functions(if_conversion::run);
    Conditions        "conditions"         [Expanded]                 Functions(conditions::run);
    Switches          "switches"           [Expanded]                 Functions(switches::run);
    Divisibility      "divisibility"       [Expanded]                 Functions(divisibility::run);
    DivisionPairs     "division-pairs"     [Expanded]                 Functions(division_pairs::run);
    Vectorise         "vectorise"          [Expanded]                 WithPreheaders(vectorise::run);
    CarryLoads        "carry-loads"        [Expanded]                 WithPreheaders(carry_loads::run);
    StrengthReduction "strength-reduction" [Expanded]                 WithPreheaders(strength_reduction::run);
    Sink              "sink"               [Expanded]                 Functions(sink::run);
    TailCalls         "tail-calls"         [Expanded]                 Program(tail_calls::run);
    Recursion         "recursion"          [Expanded]                 Program(recursion::run);
    PartialInlining   "partial-inlining"   [Expanded]                 Program(partial_inlining::run);
    Unroll            "unroll"             [Expanded]                 WithPreheaders(unroll::run);
    CallerSaves       "caller-saves"       [Expanded]                 Functions(caller_saves::run);
}

impl Pass {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|pass| pass.name() == name)
    }

    /// The phase that it leaves the code in, if that is a new one.
    pub const fn begins(self) -> Option<Phase> {
        match self {
            Self::Speculate => Some(Phase::Guarded),
            Self::ExpandGuards => Some(Phase::Expanded),
            Self::CallerSaves => Some(Phase::Saved),
            _ => None,
        }
    }

    /// The passes without which it is left out too.
    pub fn needs(self) -> &'static [Self] {
        match self {
            // Code generation knows no guards, so none may be made unless they are expanded.
            Self::Speculate => &[Self::ExpandGuards],
            Self::Stages => &[Self::Speculate],
            Self::Pack => &[Self::WholeNumbers],
            Self::ColdStores => &[Self::Promote],
            _ => &[],
        }
    }
}

/// Whether each pass of a schedule meets code in a phase that it understands.
const fn keeps_to_phases(schedule: &[(Pass, Scope)]) -> bool {
    let (mut phase, mut rest) = (Phase::Plain, schedule);
    while let [(pass, _), later @ ..] = rest {
        let (mut is_understood, mut phases) = (false, pass.phases());
        while let [one, others @ ..] = phases {
            is_understood |= *one as u8 == phase as u8;
            phases = others;
        }
        if !is_understood {
            return false;
        }
        if let Some(next) = pass.begins() {
            phase = next;
        }
        rest = later;
    }
    true
}

const _: () = assert!(keeps_to_phases(SCHEDULE));

#[cfg(test)]
mod tests {
    use super::Pass::*;
    use super::*;

    #[test]
    fn a_pass_out_of_its_phase_is_refused() {
        let is_accepted =
            |passes: &[Pass]| keeps_to_phases(&Vec::from_iter(passes.iter().map(|&pass| (pass, Scope::All))));
        assert!(is_accepted(&[Inline, Speculate, Promote, ExpandGuards, Sink, CallerSaves]));
        assert!(!is_accepted(&[Speculate, Inline]));
        assert!(!is_accepted(&[Speculate, IfConversion, ExpandGuards]));
        assert!(!is_accepted(&[Speculate, ExpandGuards, CallerSaves, Simplify]));
    }
}
