//! If-conversion: replaces a branch over a few cheap instructions with selects, which cannot be
//! mispredicted.
//!
//! ```text
//! if v1 > v2 then b1 else b2(v2)
//! b1: jump b2(v1)                   →    v3 = select v1 > v2, v1, v2
//! b2(v3): …
//! ```
//!
//! Both arms then run. That is safe for operations that cannot trap, and for loads of letters. The
//! stores move to the end, and write either the new value or what the cell held. So no load may
//! follow a store of its arm that may alias it, and different stores may not alias each other.

mod profit;

use cranelift_entity::EntitySet;

use self::profit::{SELECT, cost, index_sources, is_biased, is_loaded};
use super::conditions;
use crate::ir::BlockId;
use crate::ir::arithmetic::Relation;
use crate::ir::ssa::{Edge, Exit, ExitKind, Function, Instruction, Op, Operand, Type, Value};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::definitions::Definitions;
use crate::opt::analysis::effects::{Effects, Location, Name};
use crate::opt::edit::builder::Builder;
use crate::opt::passes::environment::Environment;
use crate::opt::passes::values::simplify;

/// Each round handles one more level of nested conditions.
const ROUNDS: usize = 3;

pub fn run(function: &mut Function, environment: Environment<'_>) -> bool {
    let mut changed = false;
    for _ in 0..ROUNDS {
        let flow = ControlFlow::new(function);
        let hot = flow.graph.order.iter().filter(|&&block| flow.is_hot(function, block));
        let mut diamonds: Vec<Diamond> =
            hot.filter_map(|&block| Diamond::at(function, &flow, block, environment)).collect();
        if !diamonds.is_empty() {
            let definitions = Definitions::new(function);
            let indices = index_sources(function, &definitions);
            diamonds.retain(|diamond| {
                let is_predictable =
                    is_biased(&definitions, diamond.relation, &function.blocks[diamond.head].exit.inputs);
                let is_too_costly = is_predictable && diamond.cost >= environment.costs.branch / 2;
                !is_too_costly && !diamond.would_stall(function, &definitions, &indices)
            });
        }
        if diamonds.is_empty() {
            break;
        }
        for diamond in diamonds {
            diamond.flatten(function, environment.context.cell.into());
        }
        simplify::run(function, environment.context);
        changed = true;
    }
    // `conditions` has left some branches to this pass, and those that are still here need it after all.
    conditions::split(function, |_, _, _| true) || changed
}

/// A branch whose two ways meet again at once.
struct Diamond {
    head: BlockId,
    relation: Relation,
    /// What both arms do apart from storing.
    code: Vec<Instruction>,
    /// How each arm arrives at the join.
    edges: [Edge; 2],
    stores: Vec<Store>,
    /// The places in the head of the stores that these take over.
    overwritten: Vec<usize>,
    /// The instructions that run in place of the branch.
    cost: usize,
}

/// A cell that an arm stores, with the value from each arm.
struct Store {
    location: Location,
    values: [Option<Operand>; 2],
}

impl Diamond {
    fn at(function: &Function, flow: &ControlFlow, head: BlockId, environment: Environment<'_>) -> Option<Self> {
        let exit = &function.blocks[head].exit;
        let ExitKind::Branch(relation) = exit.kind else { return None };
        let arm = |edge: &Edge| {
            let block = &function.blocks[edge.target];
            let is_arm = flow.graph.predecessors[edge.target].len() == 1 && block.parameters.is_empty();
            if is_arm && block.exit.kind == ExitKind::Jump && !block.is_cold { Some(block) } else { None }
        };
        let arms = [arm(&exit.edges[0]), arm(&exit.edges[1])];
        let edges = [0, 1].map(|side| arms[side].map_or(&exit.edges[side], |arm| &arm.exit.edges[0]).clone());
        let code = arms.iter().flatten().flat_map(|arm| &arm.code);
        if edges[0].target != edges[1].target {
            return None;
        }
        let cost = code.map(|one| cost(function, one)).sum::<Option<usize>>()?;

        let effects = environment.effects(function);
        let mut diamond =
            Self { head, relation, code: Vec::new(), edges, stores: Vec::new(), overwritten: Vec::new(), cost };
        for (side, arm) in arms.iter().enumerate() {
            for instruction in arm.iter().flat_map(|arm| &arm.code) {
                diamond.take(function, effects, instruction, side)?;
            }
        }
        diamond.take_over_from_head(function, effects);
        // What an arm knows of an index holds only there. By now each location holds on both ways.
        for (index, store) in diamond.stores.iter().enumerate() {
            if diamond.stores[..index].iter().any(|other| effects.may_alias(&other.location, &store.location)) {
                return None;
            }
        }
        // Only a letter can be loaded, to be stored again, where the program does not touch it.
        let is_whole = |store: &Store| store.location.owner.is_some() || store.values.iter().all(Option::is_some);
        let choices = diamond.choices();
        diamond.cost += SELECT * choices.len();
        let can_select = |pair: &[Option<Operand>; 2]| {
            let is_double = pair.iter().flatten().any(|&value| function.type_of(value) == Type::Double);
            let is_extreme = matches!(relation, Relation::Less | Relation::Greater)
                && pair.iter().all(|value| value.is_some_and(|value| exit.inputs.contains(&value)));
            // Two numbers are seldom equal, so that branch is predictable and cheaper.
            let is_count = relation != Relation::Equal && diamond.added_constant(function, pair).is_some();
            !is_double || is_extreme || is_count || environment.costs.selects_doubles
        };
        if diamond.stores.iter().all(is_whole)
            && diamond.cost <= environment.costs.branch
            && choices.iter().all(can_select)
        {
            Some(diamond)
        } else {
            None
        }
    }

    /// Adds an instruction of one arm. `None` if a store cannot move past it.
    fn take(
        &mut self,
        function: &Function,
        effects: Effects<'_>,
        instruction: &Instruction,
        side: usize,
    ) -> Option<()> {
        match (instruction.op, effects.location(function, instruction)) {
            (Op::Assume(_), _) => {}
            (Op::Store(_), Some(mut location)) => {
                if let Some(known) = self.stores.iter_mut().find(|store| store.location.name() == location.name()) {
                    location.access.cells = location.access.cells.join(known.location.access.cells);
                    location.cells = location.cells.join(known.location.cells);
                    known.location = location;
                    known.values[side] = Some(instruction.inputs[1]);
                } else {
                    let mut values = [None, None];
                    values[side] = Some(instruction.inputs[1]);
                    self.stores.push(Store { location, values });
                }
            }
            _ => {
                let mut delayed = self.stores.iter().filter(|store| store.values[side].is_some());
                if delayed.any(|store| effects.may_read(function, instruction, &store.location)) {
                    return None;
                }
                self.code.push(instruction.clone());
            }
        }
        Some(())
    }

    /// Where the head has just stored to the cell of an arm's store, one store can do for both.
    fn take_over_from_head(&mut self, function: &Function, effects: Effects<'_>) {
        for store in self.stores.iter_mut().filter(|store| store.location.owner.is_none()) {
            let Some((index, location)) = last_unread_store(function, effects, self.head, store.location.name()) else {
                continue;
            };
            if !self.code.iter().any(|one| effects.may_read(function, one, &location)) {
                let earlier = function.blocks[self.head].code[index].inputs[1];
                store.values = store.values.map(|value| value.or(Some(earlier)));
                store.location = location;
                self.overwritten.push(index);
            }
        }
    }

    /// The pairs of values that need a select. `None` is what a cell held before.
    fn choices(&self) -> Vec<[Option<Operand>; 2]> {
        let arguments = self.edges[0].arguments.iter().zip(&self.edges[1].arguments);
        let mut choices: Vec<_> = arguments.map(|(&then, &otherwise)| [Some(then), Some(otherwise)]).collect();
        choices.extend(self.stores.iter().map(|store| store.values));
        choices.retain(|[then, otherwise]| then != otherwise);
        choices.sort_unstable();
        choices.dedup();
        choices
    }

    /// If one of two doubles is the other plus a constant: the other, and what each side adds to it.
    /// Adding −0 changes nothing. A choice between the constants then does not hold up a running sum.
    fn added_constant(&self, function: &Function, pair: &[Option<Operand>; 2]) -> Option<(Operand, [Operand; 2])> {
        for side in 0..2 {
            let (sum, total) = (pair[side]?, pair[1 - side]?);
            let makes_sum = |one: &&Instruction| one.op == Op::ADD && Operand::from(one.outputs[0]) == sum;
            if let Some(addition) = self.code.iter().find(makes_sum)
                && let [augend, constant @ Operand::Double(_)] = addition.inputs[..]
                && augend == total
                && !function.blocks[self.head].exit.inputs.contains(&total)
            {
                let mut addends = [Operand::from(-0.0); 2];
                addends[side] = constant;
                return Some((total, addends));
            }
        }
        None
    }

    /// Whether a load from an array decides the next index. A branch lets the processor guess, and
    /// start the next load early.
    fn would_stall(&self, function: &Function, definitions: &Definitions, indices: &EntitySet<Value>) -> bool {
        let parameters = &function.blocks[self.edges[0].target].parameters;
        let mut chosen =
            (0..parameters.len()).filter(|&index| self.edges[0].arguments[index] != self.edges[1].arguments[index]);
        function.blocks[self.head].exit.inputs.iter().any(|&input| is_loaded(definitions, input, 2))
            && chosen.any(|index| indices.contains(parameters[index]))
    }

    fn flatten(mut self, function: &mut Function, cell: Type) {
        let exit = function.blocks[self.head].exit.clone();
        self.overwritten.sort_unstable();
        for &index in self.overwritten.iter().rev() {
            function.blocks[self.head].code.remove(index);
        }
        let mut builder = Builder::at_end(function, self.head);
        for instruction in &self.code {
            builder.push(instruction.clone());
        }
        let select = |builder: &mut Builder<'_>, then, otherwise| {
            let count = self.added_constant(builder.function, &[Some(then), Some(otherwise)]);
            let [then, otherwise] = count.map_or([then, otherwise], |(_, addends)| addends);
            let chosen = builder.compute(Op::Select(self.relation), &[exit.inputs[0], exit.inputs[1], then, otherwise]);
            match count {
                Some((total, _)) => builder.add(total, chosen),
                None => chosen,
            }
        };
        for Store { location, values } in &self.stores {
            let [then, otherwise] = values.map(|value| {
                value.unwrap_or_else(|| builder.produce(Op::Load(location.access), &[location.base], cell))
            });
            let value = select(&mut builder, then, otherwise);
            builder.emit(Op::Store(location.access), &[location.base, value]);
        }
        let [mut joined, other] = self.edges.clone();
        for (argument, otherwise) in joined.arguments.iter_mut().zip(other.arguments) {
            *argument = select(&mut builder, *argument, otherwise);
        }
        function.blocks[self.head].exit = Exit::jump(joined, exit.origin);
    }
}

/// A block's last store to a cell, with its place, if nothing in the block touches that cell afterwards.
fn last_unread_store(
    function: &Function,
    effects: Effects<'_>,
    block: BlockId,
    cell: Name,
) -> Option<(usize, Location)> {
    let code = &function.blocks[block].code;
    let location = |one: &Instruction| effects.location(function, one).filter(|location| location.name() == cell);
    let index = code.iter().rposition(|one| matches!(one.op, Op::Store(_)) && location(one).is_some())?;
    let location = location(&code[index])?;
    let touches = |one| effects.may_write(function, one, &location) || effects.may_read(function, one, &location);
    if code[index + 1..].iter().any(touches) { None } else { Some((index, location)) }
}
