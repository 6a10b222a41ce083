//! Replaces a branch over a few cheap instructions with selects, which cannot be mispredicted.

use std::collections::BTreeMap;

use cranelift_entity::{EntitySet, SecondaryMap};

use super::{Liveness, simplify};
use crate::ir::arithmetic::Binary;
use crate::ir::graph::Graph;
use crate::ir::register::{Access, Area, Exit, ExitKind, Function, Instruction, Op, Operand, Program, Register};
use crate::ir::{BlockId, Kind, Type};

/// What both arms may cost together, in simple instructions, and how many values may differ.
const HIGHEST_COST: usize = 8;
const MOST_SELECTS: usize = 3;
/// Each round handles one more level of nested conditions.
const ROUNDS: usize = 2;

pub fn run(program: &mut Program) {
    for id in program.call_graph().order {
        let function = &mut program.routines[id];
        for _ in 0..ROUNDS {
            let graph = function.graph();
            let (in_loops, runs_once) = (graph.cyclic_nodes(), function.heading.kind == Kind::Entry);
            let warm = graph.order.iter().filter(|&&block| !runs_once || in_loops.contains(block));
            let mut diamonds: Vec<Diamond> = warm.filter_map(|&block| Diamond::at(function, &graph, block)).collect();
            if diamonds.is_empty() {
                break;
            }
            let (liveness, addresses) = (Liveness::new(function, &graph), address_sources(function));
            let loads = function
                .instructions()
                .filter(|one| matches!(one.op, Op::Load(access) if access.area != Area::Variable));
            let mut fetched = EntitySet::new();
            fetched.extend(loads.map(|load| load.outputs[0]));
            diamonds.retain(|diamond| !diamond.would_stall(function, &fetched, &addresses));
            diamonds.iter().for_each(|diamond| _ = diamond.flatten(function, liveness.at_start(diamond.join)));
            simplify::function(function);
        }
    }
}

/// The registers from which addresses are computed.
fn address_sources(function: &Function) -> EntitySet<Register> {
    let mut inputs_of: SecondaryMap<Register, Vec<Operand>> = SecondaryMap::new();
    let mut waiting = Vec::new();
    for instruction in function.instructions() {
        match instruction.op {
            Op::Load(_) => waiting.push(instruction.inputs[0]),
            _ => instruction.outputs.iter().for_each(|&output| inputs_of[output].extend(&instruction.inputs)),
        }
    }
    let mut sources = EntitySet::new();
    while let Some(operand) = waiting.pop() {
        if let Some(register) = operand.register().filter(|&register| sources.insert(register)) {
            waiting.append(&mut inputs_of[register]);
        }
    }
    sources
}

/// A branch whose two ways meet again at once. An arm may be empty.
struct Diamond {
    head: BlockId,
    arms: [Option<BlockId>; 2],
    join: BlockId,
}

/// What an arm can change: a register, or the variable at an offset from a base.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Target {
    Register(Register),
    Variable(Operand, i64),
}

/// What it costs to run an instruction needlessly, or `None` if that could do harm.
fn cost(instruction: &Instruction) -> Option<usize> {
    match (instruction.op, &instruction.inputs[..]) {
        (Op::Copy, _) => Some(0),
        (Op::Binary(Binary::Add | Binary::Subtract | Binary::Multiply) | Op::Compare(_) | Op::Select(_), _) => Some(1),
        (Op::Unsigned(_), &[_, Operand::Constant(x)]) if x.count_ones() == 1 => Some(1),
        (Op::Binary(_) | Op::Unsigned(_), [_, Operand::Constant(1..)]) => Some(4),
        (Op::Load(access) | Op::Store(access), _) if access.area == Area::Variable => Some(1),
        _ => None,
    }
}

impl Diamond {
    fn at(function: &Function, graph: &Graph<BlockId>, head: BlockId) -> Option<Self> {
        let exit = &function.blocks[head].exit;
        let (ExitKind::Branch(_), &[then, otherwise]) = (&exit.kind, &exit.targets[..]) else { return None };
        let leads_to = |arm: BlockId| {
            let block = &function.blocks[arm];
            (graph.predecessors[arm].len() == 1 && block.exit.kind == ExitKind::Jump && !block.is_cold)
                .then(|| block.exit.targets[0])
        };
        let (arms, join) = match (leads_to(then), leads_to(otherwise)) {
            (Some(join), other) if other == Some(join) => ([Some(then), Some(otherwise)], join),
            (Some(join), _) if join == otherwise => ([Some(then), None], join),
            (_, Some(join)) if join == then => ([None, Some(otherwise)], join),
            _ => return None,
        };
        let code = || arms.iter().flatten().flat_map(|&arm| &function.blocks[arm].code);
        // Some processors have no select for doubles, and would branch after all.
        let only_integers =
            code().flat_map(|one| &one.outputs).all(|&output| function.registers[output] == Type::Integer);
        (only_integers && code().map(cost).sum::<Option<usize>>()? <= HIGHEST_COST).then_some(Self { head, arms, join })
    }

    /// Whether a fetch from an array decides the next address. A branch lets the processor guess,
    /// and start that next fetch early.
    fn would_stall(&self, function: &Function, fetched: &EntitySet<Register>, addresses: &EntitySet<Register>) -> bool {
        let mut tested = function.blocks[self.head].exit.inputs.iter().filter_map(|input| input.register());
        let mut outputs =
            self.arms.iter().flatten().flat_map(|&arm| &function.blocks[arm].code).flat_map(|one| &one.outputs);
        tested.any(|register| fetched.contains(register)) && outputs.any(|&output| addresses.contains(output))
    }

    /// Runs both arms on fresh registers, then picks each result. `None` if there are too many.
    fn flatten(&self, function: &mut Function, live: &[Register]) -> Option<()> {
        let exit = function.blocks[self.head].exit.clone();
        let ExitKind::Branch(test) = exit.kind else { return None };
        let mut code = Vec::new();
        let mut results: BTreeMap<Target, [Option<Operand>; 2]> = BTreeMap::new();
        for (side, arm) in self.arms.iter().enumerate() {
            // An arm's store moves to the end, so no load may follow it.
            let arm_code = arm.iter().flat_map(|&arm| &function.blocks[arm].code);
            if arm_code.skip_while(|one| !matches!(one.op, Op::Store(_))).any(|one| matches!(one.op, Op::Load(_))) {
                return None;
            }
            for mut instruction in arm.iter().flat_map(|&arm| function.blocks[arm].code.clone()).collect::<Vec<_>>() {
                for input in &mut instruction.inputs {
                    let renamed = input.register().and_then(|register| results.get(&Target::Register(register))?[side]);
                    *input = renamed.unwrap_or(*input);
                }
                if let Op::Store(access) = instruction.op {
                    results.entry(Target::Variable(instruction.inputs[0], access.offset)).or_default()[side] =
                        Some(instruction.inputs[1]);
                } else {
                    let fresh = function.registers.push(Type::Integer);
                    let original = std::mem::replace(&mut instruction.outputs[0], fresh);
                    results.entry(Target::Register(original)).or_default()[side] = Some(fresh.into());
                    code.push(instruction);
                }
            }
        }
        results.retain(|target, _| !matches!(target, Target::Register(register) if !live.contains(register)));
        // Two stores whose addresses only look different could be to the same cell.
        let stores = results.keys().filter(|target| matches!(target, Target::Variable(..))).count();
        let is_double =
            |value: &Operand| value.register().is_some_and(|register| function.registers[register] == Type::Double);
        if results.len() > MOST_SELECTS || stores > 1 || results.values().flatten().flatten().any(is_double) {
            return None;
        }

        let (mut stores, mut copies) = (Vec::new(), Vec::new());
        for (target, sides) in results {
            let [unchanged, picked] = [(); 2].map(|()| function.registers.push(Type::Integer));
            let new = |op, inputs: &[Operand], outputs: &[Register]| Instruction::new(op, inputs, outputs, exit.site);
            match target {
                Target::Register(register) => {
                    code.push(new(Op::Copy, &[register.into()], &[unchanged]));
                    copies.push(new(Op::Copy, &[picked.into()], &[register]));
                }
                Target::Variable(base, offset) => {
                    let access = Access { area: Area::Variable, offset };
                    code.push(new(Op::Load(access), &[base], &[unchanged]));
                    stores.push(new(Op::Store(access), &[base, picked.into()], &[]));
                }
            }
            let [then, otherwise] = sides.map(|side| side.unwrap_or(unchanged.into()));
            code.push(new(Op::Select(test), &[exit.inputs[0], exit.inputs[1], then, otherwise], &[picked]));
        }
        let head = &mut function.blocks[self.head];
        head.code.extend(code.into_iter().chain(stores).chain(copies));
        head.exit = Exit::jump(self.join, exit.site);
        Some(())
    }
}
