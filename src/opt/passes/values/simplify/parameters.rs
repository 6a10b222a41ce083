//! Removes parameters of blocks that are not needed.

use cranelift_entity::SecondaryMap;

use crate::ir::ssa::{Function, Operand, Value};
use crate::ir::{BlockId, START};
use crate::opt::edit::substitution::Substitution;

/// Drops each parameter that `keep` refuses, with its arguments. The function's own stay.
pub fn retain(function: &mut Function, keep: impl Fn(Value) -> bool) {
    let mut kept: SecondaryMap<BlockId, Vec<bool>> = SecondaryMap::new();
    for (id, block) in &mut function.blocks {
        if id != START && !block.parameters.iter().all(|&parameter| keep(parameter)) {
            kept[id] = block.parameters.iter().map(|&parameter| keep(parameter)).collect();
            block.parameters.retain(|&parameter| keep(parameter));
        }
    }
    for edge in function.blocks.values_mut().flat_map(|block| &mut block.exit.edges) {
        let mut flags = kept[edge.target].iter();
        edge.arguments.retain(|_| flags.next().is_none_or(|&is_kept| is_kept));
    }
}

/// Replaces each parameter that only ever gets one value, apart from itself, and each that always
/// gets the same as an earlier one. Says whether there was any.
pub fn remove_trivial(function: &mut Function) -> bool {
    let mut incoming: SecondaryMap<BlockId, Vec<&[Operand]>> = SecondaryMap::new();
    for edge in function.blocks.values().flat_map(|block| &block.exit.edges) {
        if !edge.arguments.is_empty() {
            incoming[edge.target].push(&edge.arguments);
        }
    }
    let mut substitution = Substitution::default();
    let mut changed = true;
    while changed {
        changed = false;
        for (id, block) in function.blocks.iter().skip(1) {
            for (index, &parameter) in block.parameters.iter().enumerate() {
                if substitution.resolve(parameter.into()) == parameter.into()
                    && let Some(equal) = equivalent(&block.parameters, index, &incoming[id], &substitution)
                {
                    substitution.replace(parameter, equal);
                    changed = true;
                }
            }
        }
    }
    if substitution.is_empty() {
        return false;
    }
    retain(function, |parameter| substitution.resolve(parameter.into()) == parameter.into());
    substitution.apply(function);
    true
}

fn equivalent(parameters: &[Value], index: usize, incoming: &[&[Operand]], known: &Substitution) -> Option<Operand> {
    let own = Operand::from(parameters[index]);
    let mut others =
        incoming.iter().map(|arguments| known.resolve(arguments[index])).filter(|&argument| argument != own);
    let first = others.next()?;
    if others.all(|argument| argument == first) {
        return Some(first);
    }
    let is_twin = |&earlier: &usize| {
        incoming.iter().all(|arguments| known.resolve(arguments[earlier]) == known.resolve(arguments[index]))
    };
    let twin = known.resolve(parameters[(0..index).find(is_twin)?].into());
    if twin == own { None } else { Some(twin) }
}
