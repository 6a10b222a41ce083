//! Stack code as text, for `--emit ir`.

use std::fmt::{self, Debug, Display, Formatter};

use cranelift_entity::EntityRef;

use super::arithmetic::{Relation, double};
use super::stack::{self, Argument, Base, Callee, Service};
use super::{Context, Heading, RoutineId, SiteId, Type};
use crate::runtime::decimal::FUNCTIONS;

/// A variant's name in lower case, such as `add`.
fn word(variant: impl Debug) -> String {
    format!("{variant:?}").to_lowercase()
}

fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

fn name(heading: &Heading, id: RoutineId) -> String {
    format!("{}.{}", heading.name, id.index())
}

fn constant(bits: i64, kind: Type) -> String {
    match kind {
        Type::Integer => bits.to_string(),
        Type::Double => format!("{:?}", double(bits)),
    }
}

fn sign(relation: Relation) -> &'static str {
    match relation {
        Relation::Less => "<",
        Relation::LessOrEqual => "<=",
        Relation::Equal => "==",
        Relation::NotEqual => "!=",
        Relation::GreaterOrEqual => ">=",
        Relation::Greater => ">",
        Relation::NotLess => "!<",
        Relation::Below => "<u",
    }
}

fn service(service: Service, context: &Context) -> String {
    match service {
        Service::ReadNumber => "read number".into(),
        Service::ReadByte => "read byte".into(),
        Service::WriteNumber => "write number".into(),
        Service::WriteByte => "write byte".into(),
        Service::WriteText(text) => format!("write {:?}", context.text(text)),
        Service::Function(index, _) => format!("&{}", FUNCTIONS[index].name),
        Service::ShowStack => "show stack".into(),
        Service::SetTracing(on) => format!("tracing {}", if on { "on" } else { "off" }),
        Service::Reveal { is_stop } => if is_stop { "stop" } else { "reveal" }.into(),
        Service::Trace { symbol, .. } => format!("trace {:?}", context.text(symbol)),
    }
}

fn line(f: &mut Formatter<'_>, text: &str, site: SiteId, context: &Context) -> fmt::Result {
    let place = context.sites[site].place;
    writeln!(f, "    {text:<52} ; {}:{}", place.line(), place.column())
}

impl Display for stack::Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let reachable = self.call_graph();
        for (id, routine) in self.routines.iter().filter(|(id, _)| reachable.contains(*id)) {
            writeln!(f, "{}({}):", self.name(id), list(&routine.inputs))?;
            for id in routine.graph().order {
                writeln!(f, "  {id}:")?;
                let block = &routine.blocks[id];
                for instruction in &block.code {
                    line(f, &self.op(&instruction.op), instruction.site, &self.context)?;
                }
                let exit = match &block.exit {
                    stack::Exit::Jump(target) => format!("jump {target}"),
                    stack::Exit::Branch([then, otherwise]) => format!("if positive {then} else {otherwise}"),
                    stack::Exit::Switch { on, cases, targets } => format!("switch {on} {cases:?} {}", list(targets)),
                    stack::Exit::Return => "return".into(),
                    stack::Exit::End => "end".into(),
                    stack::Exit::Chain(entry) => format!("chain {}", self.name(self.entries[*entry].routine)),
                };
                line(f, &exit, block.exit_site, &self.context)?;
            }
            writeln!(f)?;
        }
        Ok(())
    }
}

impl stack::Program {
    fn name(&self, id: RoutineId) -> String {
        name(&self.routines[id].heading, id)
    }

    fn argument(&self, argument: &Argument) -> String {
        match argument {
            Argument::Temp(temp) => temp.to_string(),
            Argument::Frame(Base::Zero, offset) => offset.to_string(),
            Argument::Frame(Base::Frame, offset) => format!("frame+{offset}"),
            Argument::Frame(Base::Temp(temp), offset) => format!("{temp}+{offset}"),
            Argument::Closure(dispatcher, captured) => {
                format!("closure {}({})", self.name(*dispatcher), list(captured.iter().map(|one| self.argument(one))))
            }
        }
    }

    fn op(&self, op: &stack::Op) -> String {
        use stack::Op;
        match op {
            Op::Number(bits) => format!("push {}", constant(*bits, self.context.cell)),
            Op::Address(base, offset) => format!("address {}", self.argument(&Argument::Frame(*base, *offset))),
            Op::Unary(unary) => word(unary),
            Op::Binary(binary) => word(binary),
            Op::Compare(relation) => format!("compare {}", sign(*relation)),
            Op::Shuffle { takes, order } => format!("shuffle {takes} to {order:?}"),
            Op::ClearStack => "clear stack".into(),
            Op::Fetch(store) => format!("fetch {}", word(store)),
            Op::Store(store) => format!("store {}", word(store)),
            Op::Service(which) => service(*which, &self.context),
            Op::Call { callee, parameters } => {
                format!("call {} with [{}]", self.name(*callee), list(parameters.iter().map(|&id| self.name(id))))
            }
            Op::Parameter => "run parameter".into(),
            Op::Resume { rest, arguments } => format!("resume {}({})", self.name(*rest), list(arguments)),
            Op::Get(temp) => format!("get {temp}"),
            Op::Set(temp) => format!("set {temp}"),
            Op::Unpack { to, closure, index } => format!("{to} = {closure}[{index}]"),
            Op::Reserve => "reserve".into(),
            Op::Deepen(offset) => format!("deepen to frame+{offset}"),
            Op::Invoke { callee, offset, arguments } => {
                let callee = if let Callee::Direct(id) = callee { self.name(*id) } else { "closure".into() };
                format!("invoke {callee}({}) at frame+{offset}", list(arguments.iter().map(|one| self.argument(one))))
            }
            Op::HostHas(temp) => format!("host has {temp}"),
            Op::HostGet(temp) => format!("host get {temp}"),
        }
    }
}
