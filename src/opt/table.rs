//! The passes on SSA code: what each is, what it needs, and the order in which they run.

use super::options::{Options, Pass};
use super::passes::environment::Environment;
use super::passes::{branches::*, calls::*, guards::*, loops::*, memory::*, values::*};
use crate::ir::ssa::{Function, Program};

/// A pass may be left out, and may run again. Any order that keeps to each `after` is correct.
pub const SCHEDULE: &[Pass] = {
    use Pass::*;
    &[
        Partition,
        Inline,
        Simplify,
        Conditions,
        JumpThreading,
        // From here on, hot code has guards instead of checks, and letters are values.
        Speculate,
        Rotate,
        Promote,
        WholeNumbers,
        Peel,
        WidenGuards,
        Ranges,
        // Now that indices are values, more loads are seen to be equal, or apart from stores.
        Promote,
        JumpThreading,
        Hoist,
        PredicateLoops,
        WidenGuards,
        Ranges,
        HoistGuards,
        ExpandGuards,
        // With their guards gone, most loops no longer have to keep memory up to date.
        NestLoops,
        ColdStores,
        SinkStores,
        DeadStores,
        IfConversion,
        Promote,
        SinkStores,
        Switches,
        DivisionPairs,
        Vectorise,
        MergeStores,
        CarryLoads,
        StrengthReduction,
        // The passes that copy blocks then do not pass on what only cold blocks need.
        Sink,
        // These come late because they move frames, after which less is known of letters.
        PureCalls,
        TailCalls,
        Recursion,
        Rotate,
        MergeChecks,
        Unroll,
        Sink,
        CallerSaves,
    ]
};

pub enum Work {
    /// On each function that is expected to run. It says whether `simplify` has anything to clean up.
    Function(fn(&mut Function, Environment<'_>) -> bool),
    Program(fn(&mut Program, &Options)),
}

pub struct Row {
    pub work: Work,
    /// The pass that it must not come before.
    pub after: Option<Pass>,
    /// The pass without which it must be left out too.
    pub needs: Option<Pass>,
}

impl Row {
    fn function(work: fn(&mut Function, Environment<'_>) -> bool) -> Self {
        Self { work: Work::Function(work), after: None, needs: None }
    }

    fn program(work: fn(&mut Program, &Options)) -> Self {
        Self { work: Work::Program(work), after: None, needs: None }
    }

    /// It makes blocks that have no checkpoints, or moves effects past them.
    fn without_guards(self) -> Self {
        Self { after: Some(Pass::ExpandGuards), ..self }
    }

    /// It adds guards, or works on nothing else.
    fn on_guards(self) -> Self {
        Self { after: Some(Pass::Speculate), needs: Some(Pass::Speculate), ..self }
    }
}

/// `None` for a step that comes before SSA code.
pub fn row(pass: Pass) -> Option<Row> {
    Some(match pass {
        Pass::Parse | Pass::Heads | Pass::Bind | Pass::Slots => return None,
        Pass::Partition => Row::program(|program, options| partition::run(program, options.piece_size)),
        Pass::Inline => Row::program(|program, _| inline::run(program)),
        Pass::Simplify => Row::function(|_, _| true),
        Pass::Conditions => Row::function(|function, _| conditions::run(function)),
        Pass::JumpThreading => Row::function(|function, _| jump_threading::run(function)),
        // Code generation knows no guards. And the passes before this one know no checkpoints.
        Pass::Speculate => Row {
            after: Some(Pass::Conditions),
            needs: Some(Pass::ExpandGuards),
            ..Row::program(|program, _| speculate::run(program))
        },
        Pass::Rotate => Row::function(|function, _| rotate::run(function)),
        Pass::Promote => Row::function(promote::run),
        Pass::WholeNumbers => Row::program(|program, _| whole_numbers::run(program)).on_guards(),
        Pass::WidenGuards => Row::function(|function, _| widen_guards::run(function)).on_guards(),
        Pass::Ranges => Row::function(ranges::run),
        Pass::Peel => Row::function(peel::run),
        Pass::Hoist => Row::function(hoist::run),
        Pass::PredicateLoops => Row::function(|function, _| predicate_loops::run(function)).on_guards(),
        Pass::HoistGuards => Row::function(|function, _| hoist_guards::run(function)).on_guards(),
        Pass::ExpandGuards => Row::program(|program, _| expand_guards::run(program)).on_guards(),
        Pass::NestLoops => Row::function(|function, _| nest_loops::run(function)).without_guards(),
        Pass::ColdStores => Row::program(|program, options| cold_stores::run(program, options.costs)).without_guards(),
        Pass::SinkStores => Row::function(sink_stores::run).without_guards(),
        Pass::DeadStores => Row::program(|program, _| dead_stores::run(program)).without_guards(),
        Pass::IfConversion => Row::function(if_conversion::run).without_guards(),
        Pass::Switches => Row::function(|function, _| switches::run(function)).without_guards(),
        Pass::DivisionPairs => Row::function(|function, _| division_pairs::run(function)),
        Pass::Vectorise => Row::function(vectorise::run).without_guards(),
        Pass::MergeStores => Row::function(|function, _| merge_stores::run(function)).without_guards(),
        Pass::CarryLoads => Row::function(carry_loads::run).without_guards(),
        Pass::StrengthReduction => Row::function(strength_reduction::run).without_guards(),
        Pass::PureCalls => Row::function(pure_calls::run).without_guards(),
        Pass::TailCalls => Row::program(|program, _| tail_calls::run(program)).without_guards(),
        Pass::Recursion => Row::program(|program, options| recursion::run(program, options.costs)).without_guards(),
        Pass::MergeChecks => Row::function(|function, _| merge_checks::run(function)).without_guards(),
        Pass::Unroll => Row::function(|function, _| unroll::run(function)).without_guards(),
        Pass::Sink => Row::function(|function, _| sink::run(function)).without_guards(),
        // No other pass knows that a slot is memory.
        Pass::CallerSaves => {
            Row { after: Some(Pass::Sink), ..Row::function(|function, _| caller_saves::run(function)) }
        }
    })
}

/// Whether each pass comes after the one that it must, and that one never comes again.
pub fn schedule_is_in_order() -> bool {
    SCHEDULE.iter().enumerate().all(|(place, &pass)| match row(pass).and_then(|row| row.after) {
        Some(earlier) => SCHEDULE[..place].contains(&earlier) && !SCHEDULE[place..].contains(&earlier),
        None => true,
    })
}
