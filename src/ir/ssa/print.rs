//! SSA code as text, for `--emit ir` and the tests. `{:#}` leaves out the places in the source.
//!
//! Blocks and values are numbered in the order in which they are printed.

use std::fmt::{self, Display, Formatter};

use cranelift_entity::{EntityRef, SecondaryMap};

use super::function::{Block, Edge, Exit, ExitKind, Function, Program, Purpose};
use super::instruction::{Access, Call, Instruction, Op};
use super::operand::{FRAME, Operand, Value};
use super::origin::{Link, Origin, Removal};
use super::words::{AREAS, CALLS, FAULTS, KINDS, PLAIN_OPS, PURPOSES, RELATIONS, TYPES, word};
use crate::ir::arithmetic::{Relation, double};
use crate::ir::interval::Interval;
use crate::ir::stack::{Callee, Service};
use crate::ir::{BlockId, RoutineId, SiteId};
use crate::runtime::decimal::FUNCTIONS;

impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (id, function) in &self.functions {
            if id.index() > 0 {
                writeln!(f)?;
            }
            Printer::new(self, function).function(f, id)?;
        }
        Ok(())
    }
}

struct Printer<'a> {
    program: &'a Program,
    function: &'a Function,
    order: Vec<BlockId>,
    block_numbers: SecondaryMap<BlockId, usize>,
    value_numbers: SecondaryMap<Value, usize>,
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    Vec::from_iter(items).join(", ")
}

impl<'a> Printer<'a> {
    fn new(program: &'a Program, function: &'a Function) -> Self {
        let mut order = function.graph().order;
        order.sort_by_key(|&block| function.blocks[block].is_cold);
        let mut block_numbers = SecondaryMap::new();
        for (number, &block) in order.iter().enumerate() {
            block_numbers[block] = number;
        }
        let mut value_numbers = SecondaryMap::new();
        for (number, value) in order.iter().flat_map(|&block| function.blocks[block].values()).enumerate() {
            value_numbers[value] = number;
        }
        Self { program, function, order, block_numbers, value_numbers }
    }

    fn name(&self, id: RoutineId) -> String {
        format!("{}.{}", self.program.functions[id].heading.name, id.index())
    }

    fn function(&self, f: &mut Formatter<'_>, id: RoutineId) -> fmt::Result {
        let function = self.function;
        let results = list(function.results.iter().map(|&kind| word(TYPES, kind).into()));
        let kind = word(KINDS, function.heading.kind);
        write!(f, "{kind} {} -> ({results}) frames {}", self.name(id), function.frames)?;
        if function.purpose != Purpose::Usual {
            write!(f, " {}", word(PURPOSES, function.purpose))?;
        }
        if function.is_piece {
            write!(f, " piece")?;
        }
        if function.is_pure {
            write!(f, " pure")?;
        }
        if function.fence > 0 {
            write!(f, " fence {}", function.fence)?;
        }
        if let Some(general) = function.general {
            write!(f, " resumes {}", self.name(general))?;
        }
        writeln!(f)?;
        for &id in &self.order {
            self.block(f, id, &function.blocks[id])?;
        }
        Ok(())
    }

    fn block(&self, f: &mut Formatter<'_>, id: BlockId, block: &Block) -> fmt::Result {
        write!(f, "  b{}", self.block_numbers[id])?;
        if !block.parameters.is_empty() {
            write!(f, "({})", self.definitions(&block.parameters))?;
        }
        writeln!(
            f,
            "{}{}:",
            if block.is_cold { " cold" } else { "" },
            if block.is_leftover { " leftover" } else { "" }
        )?;
        for instruction in &block.code {
            let equals = if instruction.outputs.is_empty() { "" } else { " = " };
            let text = format!("{}{equals}{}", self.definitions(&instruction.outputs), self.op(instruction));
            self.line(f, &text, instruction.origin)?;
        }
        self.line(f, &self.exit(&block.exit), block.exit.origin)
    }

    fn line(&self, f: &mut Formatter<'_>, text: &str, origin: Origin) -> fmt::Result {
        let text = text.trim_end();
        if f.alternate() {
            return writeln!(f, "    {text}");
        }
        write!(f, "    {text:<60} ; {}", self.place(origin.site))?;
        for link in self.program.inline_stacks.links(origin) {
            match link {
                Link::Call(_, site) => write!(f, " from {}", self.place(site))?,
                Link::Removed(Removal::TailCalls) => write!(f, " from tail calls")?,
                Link::Removed(Removal::Relays) => write!(f, " from relays")?,
            }
        }
        writeln!(f)
    }

    fn place(&self, site: SiteId) -> String {
        let place = self.program.context.sites[site].place;
        format!("{}:{}", place.line(), place.column())
    }

    fn definitions(&self, values: &[Value]) -> String {
        let define =
            |value: Value| format!("{}: {}", self.operand(value.into()), word(TYPES, self.function.types[value]));
        list(values.iter().copied().map(define))
    }

    fn operand(&self, operand: Operand) -> String {
        match operand {
            Operand::Value(FRAME) => "frame".into(),
            Operand::Value(value) => format!("v{}", self.value_numbers[value]),
            Operand::Integer(integer) => integer.to_string(),
            Operand::Double(bits) if double(bits).is_nan() => format!("nan{bits}"),
            Operand::Double(bits) => format!("{:?}", double(bits)),
            Operand::Address(address) => format!("@{address}"),
            Operand::Null => "null".into(),
        }
    }

    fn operands(&self, operands: &[Operand]) -> String {
        list(operands.iter().map(|&operand| self.operand(operand)))
    }

    fn test(&self, relation: Relation, inputs: &[Operand]) -> String {
        format!("{} {} {}", self.operand(inputs[0]), word(RELATIONS, relation), self.operand(inputs[1]))
    }

    /// The cell, and then the other inputs.
    fn access(&self, access: Access, inputs: &[Operand]) -> String {
        let mut text = format!("{}[{}", word(AREAS, access.area), self.operand(inputs[0]));
        if access.offset != 0 {
            text += &format!(" + {}", access.offset);
        }
        if access.cells != Interval::ALL {
            text += &format!(" in {}", access.cells);
        }
        list([text + "]"].into_iter().chain(inputs[1..].iter().map(|&input| self.operand(input))))
    }

    fn call(&self, call: Call, inputs: &[Operand]) -> String {
        let callee = if let Callee::Direct(id) = call.callee { self.name(id) } else { "closure".into() };
        let guarded = if call.is_guarded { " guarded" } else { "" };
        let frame = format!("{} + {}", self.operand(inputs[0]), call.offset);
        format!("{} {callee}({}) at {frame}{guarded}", word(CALLS, call.step), self.operands(&inputs[1..]))
    }

    fn op(&self, instruction: &Instruction) -> String {
        let inputs = &instruction.inputs[..];
        let all = self.operands(inputs);
        let text = |range| format!("{:?}", self.program.context.text(range));
        match instruction.op {
            Op::Unsigned(binary, bits) => format!("unsigned {bits} {} {all}", word(PLAIN_OPS, Op::Binary(binary))),
            Op::Compare(relation) => format!("compare {}", self.test(relation, inputs)),
            Op::Select(relation) => format!("select {}, {}", self.test(relation, inputs), self.operands(&inputs[2..])),
            Op::Check(relation, fault) => {
                format!(
                    "check {} else {} {}",
                    self.test(relation, inputs),
                    word(FAULTS, fault),
                    self.operand(inputs[2])
                )
            }
            Op::Assume(interval) => format!("assume {all} in {interval}"),
            Op::Checkpoint(number) => format!("checkpoint {number}({all})"),
            Op::Save(slot) => format!("save {slot}, {all}"),
            Op::Restore(slot) => format!("restore {slot}"),
            Op::Guard(interval) => format!("guard {all} in {interval}"),
            Op::Load(access) => format!("load {}", self.access(access, inputs)),
            Op::Store(access) => format!("store {}", self.access(access, inputs)),
            Op::Locate(area) => format!("locate {} {all}", word(AREAS, area)),
            Op::Call(call) => self.call(call, inputs),
            Op::Closure(dispatcher) => format!("closure {}({all})", self.name(dispatcher)),
            Op::Service(Service::WriteText(range)) => format!("write {}", text(range)),
            Op::Service(Service::Trace { symbol, hidden }) => format!("trace {} {hidden} {all}", text(symbol)),
            Op::Service(Service::Function(index, range)) => {
                format!("function {:?} {} {all}", FUNCTIONS[index].name, text(range))
            }
            plain => format!("{} {all}", word(PLAIN_OPS, plain)),
        }
    }

    fn edge(&self, edge: &Edge) -> String {
        let target = format!("b{}", self.block_numbers[edge.target]);
        if edge.arguments.is_empty() { target } else { format!("{target}({})", self.operands(&edge.arguments)) }
    }

    fn exit(&self, Exit { kind, inputs, edges, is_guard, .. }: &Exit) -> String {
        let all = self.operands(inputs);
        match kind {
            ExitKind::Jump => format!("jump {}", self.edge(&edges[0])),
            ExitKind::Branch(relation) => {
                format!(
                    "{} {} then {} else {}",
                    if *is_guard { "expect" } else { "if" },
                    self.test(*relation, inputs),
                    self.edge(&edges[0]),
                    self.edge(&edges[1])
                )
            }
            ExitKind::Switch(cases) => {
                let arms = cases.iter().zip(edges).map(|(case, edge)| format!("{case}: {}", self.edge(edge)));
                format!("switch {all} [{}] else {}", list(arms), self.edge(&edges[cases.len()]))
            }
            ExitKind::Return => format!("return {all}"),
            ExitKind::Continue(piece) => format!("continue {}({all})", self.name(*piece)),
            ExitKind::End => format!("end {all}"),
            ExitKind::Chain(entry) => format!("chain {entry}"),
            ExitKind::Unreachable => "unreachable".into(),
        }
    }
}
