//! The warning for a stack underflow that is certain once its place is reached.

use cranelift_entity::SecondaryMap;

use crate::diagnostic::Diagnostic;
use crate::ir::graph::Worklist;
use crate::ir::stack::{Block, Exit, Op, Routine};
use crate::ir::{Context, START, SiteId};
use crate::warning::Warning;

/// A bound on the depth for when nothing is known: after a call, or in a loop that pushes.
const ANY: usize = usize::MAX / 2;

/// Follows the greatest depth that the stack can have through a main program.
pub fn warnings(main: &Routine, context: &Context) -> Vec<Diagnostic> {
    let graph = main.graph();
    let mut most: SecondaryMap<_, Option<usize>> = SecondaryMap::new();
    most[START] = Some(0);
    let mut waiting = Worklist::new(&graph, [START]);
    while let Some(id) = waiting.earliest() {
        let Some(Ok(after)) = most[id].map(|before| run(&main.blocks[id], before)) else { continue };
        for &next in &graph.successors[id] {
            if most[next] < Some(after) {
                most[next] = Some(if graph.goes_back(id, next) { ANY } else { after });
                waiting.extend([next]);
            }
        }
    }
    let failures = graph.order.iter().filter_map(|&id| run(&main.blocks[id], most[id]?).err());
    let warning = |(site, needs, has): (SiteId, usize, usize)| {
        let needs = if needs == 1 { "a value".into() } else { format!("{needs} values") };
        let has = if has == 0 { "is empty".into() } else { format!("holds at most {has}") };
        Warning::StackUnderflow
            .at(context.sites[site].span, format!("stack underflow: this needs {needs}, but the stack {has}"))
            .help("operands come first: `3 4 +` adds 3 and 4")
    };
    failures.map(warning).collect()
}

/// The bound after a block, or the place that fails with the values that it needs and can have.
fn run(block: &Block, mut most: usize) -> Result<usize, (SiteId, usize, usize)> {
    let pop = |most: usize, count, site| most.checked_sub(count).ok_or((site, count, most));
    for instruction in &block.code {
        most = match (instruction.op.effect(), &instruction.op) {
            _ if most >= ANY => ANY,
            (Some(effect), _) => pop(most, effect.takes, instruction.site)? + effect.leaves,
            (None, Op::ClearStack) => 0,
            (None, _) => ANY,
        };
    }
    if most < ANY && matches!(block.exit, Exit::Branch(_)) { pop(most, 1, block.exit_site) } else { Ok(most) }
}
