//! Reads SSA code from the text that `print.rs` writes, so that a test of a pass can be IR in and
//! IR out. Comments begin with `;`, and places in the source are not read back.
//!
//! ```text
//! function = kind name "->" "(" types ")" "frames" interval attribute* block+
//! block    = label ["(" definitions ")"] ["cold"] ["leftover"] ":" instruction* exit
//! ```

mod line;

use cranelift_entity::{EntityRef, PrimaryMap};
use rustc_hash::FxHashMap;

use self::line::{Line, Result};
use super::function::{Edge, Exit, ExitKind, Function, Program, Purpose};
use super::instruction::{Access, Call, Instruction, Op};
use super::operand::{FRAME, Operand, Type, Value};
use super::origin::InlineStacks;
use super::words::{AREAS, CALLS, FAULTS, KINDS, PLAIN_OPS, PURPOSES, RELATIONS, TYPES};
use crate::ir::arithmetic::Relation;
use crate::ir::stack::{Callee, Service};
use crate::ir::{BlockId, Context, Entry, Heading, Kind, Role, RoutineId, START, SiteId, TextRange};
use crate::runtime::decimal::FUNCTIONS;

/// Functions must be numbered in their order. `context` must have a site, which everything gets.
pub fn parse(text: &str, mut context: Context) -> Result<Program> {
    let mut functions: PrimaryMap<RoutineId, Function> = PrimaryMap::new();
    let mut names = FxHashMap::default();
    let mut block = START;
    for (number, text) in (1..).zip(text.lines()) {
        let mut line = Line::new(text);
        let outcome = match (line.peek(), functions.last_mut()) {
            (None, _) => Ok(()),
            _ if !text.starts_with(' ') => heading(&mut line).map(|function| {
                functions.push(function);
                names = FxHashMap::from_iter([("frame", FRAME)]);
            }),
            (_, Some((_, function))) => {
                Reader { line: &mut line, function, names: &mut names, context: &mut context }.read(&mut block)
            }
            (_, None) => Err("this is outside any function".into()),
        };
        outcome.and_then(|()| line.end()).map_err(|problem| format!("line {number}: {problem}"))?;
    }
    let mut entries = Vec::new();
    for (routine, _) in functions
        .iter()
        .filter(|(_, one)| one.heading.kind == Kind::Entry && one.purpose == Purpose::Usual && !one.is_piece)
    {
        entries.push(Entry { routine, role: if entries.is_empty() { Role::Main } else { Role::Chained } });
    }
    Ok(Program { functions, entries, context, inline_stacks: InlineStacks::default() })
}

fn heading(line: &mut Line<'_>) -> Result<Function> {
    let kind = line.word(KINDS)?;
    let name = line.next()?.rsplit_once('.').ok_or("a function's name ends in its number")?.0.into();
    line.expect("->")?;
    line.expect("(")?;
    let mut results = Vec::new();
    while !line.eat(")") {
        results.push(line.word(TYPES)?);
    }
    line.expect("frames")?;
    let frames = line.interval()?;
    let purpose = line.optional_word(PURPOSES).unwrap_or(Purpose::Usual);
    let mut function = Function::new(Heading { name, kind, site: SiteId::new(0) }, purpose, frames);
    function.results = results;
    function.is_piece = line.eat("piece");
    function.is_pure = line.eat("pure");
    if line.eat("fence") {
        function.fence = line.number()?;
    }
    if line.eat("resumes") {
        function.general = Some(function_name(line)?);
    }
    Ok(function)
}

fn function_name(line: &mut Line<'_>) -> Result<RoutineId> {
    let name = line.next()?;
    let number = name.rsplit_once('.').and_then(|(_, number)| number.parse().ok());
    number.map(RoutineId::new).ok_or_else(|| format!("`{name}` is not the name of a function"))
}

/// Reads one line of a function.
struct Reader<'a, 't> {
    line: &'a mut Line<'t>,
    function: &'a mut Function,
    names: &'a mut FxHashMap<&'t str, Value>,
    context: &'a mut Context,
}

impl<'t> Reader<'_, 't> {
    fn read(&mut self, block: &mut BlockId) -> Result<()> {
        let origin = self.function.heading.site.into();
        if self.line.peek().is_some_and(|word| label_number(word).is_some()) {
            *block = self.label()?;
            if self.line.eat("(") {
                self.function.blocks[*block].parameters = self.definitions(")")?;
            }
            self.function.blocks[*block].is_cold = self.line.eat("cold");
            self.function.blocks[*block].is_leftover = self.line.eat("leftover");
            return self.line.expect(":");
        }
        if let Some(exit) = self.exit()? {
            self.function.blocks[*block].exit = exit;
            return Ok(());
        }
        let outputs = if self.line.has("=") { self.definitions("=")? } else { Vec::new() };
        let (op, mut inputs) = self.op()?;
        inputs.extend(self.operands()?);
        let mut instruction = Instruction::new(op, &inputs, &outputs, origin);
        let moved = outputs.first().map(|&output| Operand::from(output)).or(inputs.get(1).copied());
        if let (Some(access), Some(moved)) = (instruction.op.access_mut(), moved) {
            access.is_pair = matches!(self.function.type_of(moved), Type::Integers | Type::Doubles);
        }
        self.function.blocks[*block].code.push(instruction);
        Ok(())
    }

    fn label(&mut self) -> Result<BlockId> {
        let word = self.line.next()?;
        let number = label_number(word).ok_or_else(|| format!("`{word}` is not a block"))?;
        while self.function.blocks.len() <= number {
            self.function.add_block();
        }
        Ok(BlockId::new(number))
    }

    /// A value may be used above its definition, which then gives it its type.
    fn value(&mut self, name: &'t str) -> Value {
        *self.names.entry(name).or_insert_with(|| self.function.types.push(Type::Integer))
    }

    fn definitions(&mut self, end: &str) -> Result<Vec<Value>> {
        let mut values = Vec::new();
        while !self.line.eat(end) {
            let name = self.line.next()?;
            let value = self.value(name);
            self.line.expect(":")?;
            self.function.types[value] = self.line.word(TYPES)?;
            values.push(value);
        }
        Ok(values)
    }

    fn operand(&mut self) -> Result<Operand> {
        let word = self.line.next()?;
        let constant = if let Some(address) = word.strip_prefix('@') {
            address.parse().ok().map(Operand::Address)
        } else if let Some(bits) = word.strip_prefix("nan") {
            bits.parse().ok().map(Operand::Double)
        } else if word == "null" {
            Some(Operand::Null)
        } else if word == "frame" || word.starts_with('v') {
            Some(self.value(word).into())
        } else {
            word.parse().map(Operand::Integer).or(word.parse::<f64>().map(Operand::from)).ok()
        };
        constant.ok_or_else(|| format!("`{word}` is not an operand"))
    }

    /// Up to a closing bracket or the end of the line.
    fn operands(&mut self) -> Result<Vec<Operand>> {
        let mut operands = Vec::new();
        while self.line.peek().is_some() && !self.line.eat(")") {
            operands.push(self.operand()?);
        }
        Ok(operands)
    }

    fn arguments(&mut self) -> Result<Vec<Operand>> {
        if self.line.eat("(") { self.operands() } else { Ok(Vec::new()) }
    }

    fn test(&mut self) -> Result<(Relation, Vec<Operand>)> {
        let y = self.operand()?;
        let relation = self.line.word(RELATIONS)?;
        Ok((relation, vec![y, self.operand()?]))
    }

    fn access(&mut self) -> Result<(Access, Vec<Operand>)> {
        let area = self.line.word(AREAS)?;
        self.line.expect("[")?;
        let base = self.operand()?;
        let mut access = Access::new(area, if self.line.eat("+") { self.line.number()? } else { 0 });
        if self.line.eat("in") {
            access.cells = self.line.interval()?;
        }
        self.line.expect("]")?;
        Ok((access, vec![base]))
    }

    fn text(&mut self) -> Result<TextRange> {
        let text = self.line.string()?;
        self.context.text += &text;
        Ok(TextRange::new(self.context.text.len() - text.len(), text.len()))
    }

    /// An operation, with those of its inputs that are not simply listed after it.
    fn op(&mut self) -> Result<(Op, Vec<Operand>)> {
        if let Some(plain) = self.line.optional_word(PLAIN_OPS) {
            return Ok((plain, Vec::new()));
        }
        if let Some(step) = self.line.optional_word(CALLS) {
            let callee =
                if self.line.eat("closure") { Callee::Closure } else { Callee::Direct(function_name(self.line)?) };
            let mut inputs = self.arguments()?;
            self.line.expect("at")?;
            inputs.insert(0, self.operand()?);
            self.line.expect("+")?;
            let offset = self.line.number()?;
            return Ok((Op::Call(Call { callee, offset, step, is_guarded: self.line.eat("guarded") }), inputs));
        }
        Ok(match self.line.next()? {
            "unsigned" => match (self.line.number()?, self.line.word(PLAIN_OPS)?) {
                (bits, Op::Binary(binary)) => (Op::Unsigned(binary, bits), Vec::new()),
                _ => return Err("only a division can be unsigned".into()),
            },
            "compare" => self.test().map(|(relation, inputs)| (Op::Compare(relation), inputs))?,
            "select" => self.test().map(|(relation, inputs)| (Op::Select(relation), inputs))?,
            "check" => {
                let (relation, inputs) = self.test()?;
                self.line.expect("else")?;
                (Op::Check(relation, self.line.word(FAULTS)?), inputs)
            }
            word @ ("assume" | "guard") => {
                let operand = self.operand()?;
                self.line.expect("in")?;
                let interval = self.line.interval()?;
                (if word == "guard" { Op::Guard(interval) } else { Op::Assume(interval) }, vec![operand])
            }
            "checkpoint" => (Op::Checkpoint(self.line.number()?), self.arguments()?),
            "save" => (Op::Save(self.line.number()?), Vec::new()),
            "restore" => (Op::Restore(self.line.number()?), Vec::new()),
            "load" => self.access().map(|(access, inputs)| (Op::Load(access), inputs))?,
            "store" => self.access().map(|(access, inputs)| (Op::Store(access), inputs))?,
            "locate" => (Op::Locate(self.line.word(AREAS)?), Vec::new()),
            "closure" => (Op::Closure(function_name(self.line)?), self.arguments()?),
            "write" => (Op::Service(Service::WriteText(self.text()?)), Vec::new()),
            "trace" => (Op::Service(Service::Trace { symbol: self.text()?, hidden: self.line.number()? }), Vec::new()),
            "function" => {
                let name = self.line.string()?;
                let row =
                    FUNCTIONS.iter().position(|function| function.name == name).ok_or("there is no such function")?;
                (Op::Service(Service::Function(row, self.text()?)), Vec::new())
            }
            other => return Err(format!("`{other}` is not an operation")),
        })
    }

    fn edge(&mut self) -> Result<Edge> {
        Ok(Edge { target: self.label()?, arguments: self.arguments()? })
    }

    /// `None` if the line is no exit.
    fn exit(&mut self) -> Result<Option<Exit>> {
        let mut edges = Vec::new();
        let is_guard = self.line.eat("expect");
        let (kind, inputs) = if self.line.eat("jump") {
            edges.push(self.edge()?);
            (ExitKind::Jump, Vec::new())
        } else if is_guard || self.line.eat("if") {
            let (relation, inputs) = self.test()?;
            for word in ["then", "else"] {
                self.line.expect(word)?;
                edges.push(self.edge()?);
            }
            (ExitKind::Branch(relation), inputs)
        } else if self.line.eat("switch") {
            let on = self.operand()?;
            let mut cases = Vec::new();
            self.line.expect("[")?;
            while !self.line.eat("]") {
                cases.push(self.line.number()?);
                self.line.expect(":")?;
                edges.push(self.edge()?);
            }
            self.line.expect("else")?;
            edges.push(self.edge()?);
            (ExitKind::Switch(cases), vec![on])
        } else if self.line.eat("continue") {
            (ExitKind::Continue(function_name(self.line)?), self.arguments()?)
        } else if self.line.eat("chain") {
            (ExitKind::Chain(self.line.number()?), Vec::new())
        } else if self.line.eat("return") {
            (ExitKind::Return, self.operands()?)
        } else if self.line.eat("end") {
            (ExitKind::End, self.operands()?)
        } else if self.line.eat("unreachable") {
            (ExitKind::Unreachable, Vec::new())
        } else {
            return Ok(None);
        };
        let origin = self.function.heading.site.into();
        Ok(Some(Exit { kind, inputs: inputs.into(), edges: edges.into(), is_guard, origin }))
    }
}

fn label_number(word: &str) -> Option<usize> {
    word.strip_prefix('b')?.parse().ok()
}
