//! Turns parameters by name into ordinary calls with ordinary arguments.
//!
//! ```text
//! #F,i.,s. 1 + s:;               call F.1 with the value of i., and the caller's frame
//! $F ( 1% ^ 2% ) @        →      F.1: ( its first argument ^ call the block `s. 1 + s:` in that frame )
//! ```
//!
//! A macro is copied for each shape of parameters that it is given, so that its `%` become direct
//! calls, or just values. Where the shapes would never end, where the budget is spent, and always
//! at `-O0`, the parameters of a call become one closure: a record on the native stack that holds
//! a dispatcher and the frames that it needs. Other compilers call these thunks.
//!
//! It is safe because each `%` still runs the same code in the same frame. Only a value is computed
//! early, and `by_value.rs` says when nobody could tell.

mod by_value;
mod scope;
mod writer;

use std::collections::{BTreeMap, VecDeque};

use cranelift_entity::{EntityRef, EntitySet, PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

use self::by_value::Relay;
use self::scope::{Binding, Code, Instance, Scope};
use self::writer::Writer;
use super::usage::{self, Usage};
use crate::ir::arithmetic::Binary;
use crate::ir::stack::{Argument, Base, Block, Callee, Exit, Instruction, Op, Program, Routine, Temp, TempKind};
use crate::ir::{Entry, Heading, Kind, Role, RoutineId, START, SiteId};
use crate::opt::analysis::frames::Letters;

/// The largest and the deepest scope that a routine is specialised for. Three nested control
/// structures of several parameters each fit, and their values still have registers.
const LARGEST_SCOPE: usize = 24;
const DEEPEST_SCOPE: usize = 3;
/// Copies may add twice the program's size, and this many operations, so that a small program is never short.
const EXTRA_BUDGET: usize = 2000;

pub fn run(source: Program, specialise: bool) -> Program {
    let usage = usage::analyse(&source);
    let parameters = source.routines.iter().filter(|(_, routine)| routine.heading.kind == Kind::Parameter);
    let closure_writes = parameters.fold(0, |all, (id, _)| all | usage[id].own_writes | usage[id].shared_writes);
    let budget =
        if specialise { 2 * source.routines.values().map(Routine::size).sum::<usize>() + EXTRA_BUDGET } else { 0 };
    let mut binder = Binder {
        source: &source,
        usage,
        closure_writes,
        budget,
        instances: FxHashMap::default(),
        waiting: VecDeque::new(),
        relayed: EntitySet::new(),
    };

    let mut entries = Vec::new();
    for &Entry { routine, role } in &source.entries {
        let scope = if let Role::Export(_) = role { Scope::Host } else { Scope::EMPTY };
        let instance = Instance::Body(Code { routine, frame: None, scope });
        entries.push(Entry { routine: binder.request(instance, source.routines[routine].heading.site).0, role });
    }
    let mut routines = PrimaryMap::new();
    // Instances are numbered in the order of their requests, and built in the same order.
    while let Some(request) = binder.waiting.pop_front() {
        routines.push(binder.build(request));
    }
    for (instance, &id) in &binder.instances {
        routines[id].is_relayed = matches!(instance, Instance::Body(code) if binder.relayed.contains(code.routine));
    }
    Program { routines, entries, context: source.context }
}

struct Binder<'a> {
    source: &'a Program,
    usage: SecondaryMap<RoutineId, Usage>,
    /// The letters that any parameter at all may assign.
    closure_writes: Letters,
    /// How many more operations may be copied before calls stop being specialised.
    budget: usize,
    instances: FxHashMap<Instance, RoutineId>,
    waiting: VecDeque<Request>,
    /// The parameters that have taken the place of one that only hands them on.
    relayed: EntitySet<RoutineId>,
}

struct Request {
    instance: Instance,
    arguments: Vec<TempKind>,
    site: SiteId,
}

impl Binder<'_> {
    /// The routine for an instance, and the arguments to call it with.
    fn request(&mut self, mut instance: Instance, site: SiteId) -> (RoutineId, Vec<Argument>) {
        let (own_temps, size) = match &instance {
            Instance::Body(code) => {
                let routine = &self.source.routines[code.routine];
                // A parameter was paid for with the copy of the routine that it is written in.
                let is_paid_for = routine.heading.kind == Kind::Parameter;
                (routine.temps.len(), if is_paid_for { 0 } else { self.usage[code.routine].size })
            }
            Instance::Dispatcher { .. } => (0, 0),
        };
        let (arguments, kinds) = instance.take_arguments(own_temps).into_iter().unzip();
        let next = RoutineId::new(self.instances.len());
        let id = *self.instances.entry(instance.clone()).or_insert(next);
        if id == next {
            self.budget = self.budget.saturating_sub(size);
            self.waiting.push_back(Request { instance, arguments: kinds, site });
        }
        (id, arguments)
    }

    fn invoke(&mut self, writer: &mut Writer, instance: Instance, offset: i64, leading: &[Temp]) {
        let (callee, captured) = self.request(instance, writer.site);
        let arguments = leading.iter().map(|&temp| Argument::Temp(temp)).chain(captured).collect();
        writer.add(Op::Invoke { callee: Callee::Direct(callee), offset, arguments });
    }

    fn close(&mut self, scope: Scope, site: SiteId) -> Scope {
        let (dispatcher, captured) = self.request(Instance::Dispatcher { scope, packed: true }, site);
        Scope::Closure(Argument::Closure(dispatcher, captured))
    }

    fn build(&mut self, Request { instance, arguments, site }: Request) -> Routine {
        match instance {
            Instance::Body(code) => self.build_body(&code, &arguments),
            Instance::Dispatcher { scope, packed } => self.build_dispatcher(&scope, packed, &arguments, site),
        }
    }

    fn build_body(&mut self, code: &Code, arguments: &[TempKind]) -> Routine {
        let source = &self.source.routines[code.routine];
        let routine = Routine {
            temps: source.temps.clone(),
            inputs: source.inputs.clone(),
            ..Routine::new(source.heading.clone())
        };
        let mut writer = Writer { routine, block: START, site: source.heading.site };
        for &kind in arguments {
            writer.input(kind);
        }
        // Blocks that nothing reaches are left behind.
        let order = source.graph().order;
        let mut renamed = SecondaryMap::with_default(START);
        for &block in &order[1..] {
            renamed[block] = writer.routine.add_block(writer.site);
        }
        for id in order {
            let block = &source.blocks[id];
            writer.block = renamed[id];
            for index in 0..block.code.len() {
                self.copy(&mut writer, code, block, index);
            }
            let copy = &mut writer.routine.blocks[writer.block];
            copy.exit = block.exit.clone();
            copy.exit_site = block.exit_site;
            for target in copy.exit.targets_mut() {
                *target = renamed[*target];
            }
        }
        writer.routine
    }

    fn copy(&mut self, writer: &mut Writer, code: &Code, block: &Block, index: usize) {
        let instruction = &block.code[index];
        let cell = self.source.context.cell;
        let is_known = matches!(code.scope, Scope::Known(_));
        writer.site = instruction.site;
        let op = match (&instruction.op, &code.frame) {
            (Op::Number(_), _) if is_known && block.parameter_number(index + 1, cell).is_some() => Op::Reserve,
            (&Op::Address(Base::Frame, letter), Some(Argument::Temp(frame))) => Op::Address(Base::Temp(*frame), letter),
            (&Op::Address(Base::Frame, letter), Some(Argument::Frame(base, offset))) => {
                Op::Address(*base, offset + letter)
            }
            (Op::Parameter, _) => return self.run_parameter(writer, &code.scope, block.parameter_number(index, cell)),
            (Op::Call { callee, parameters }, _) => return self.call(writer, code, *callee, parameters),
            (&Op::Resume { rest, ref arguments }, _) => {
                let rest = Code { routine: rest, frame: None, scope: code.scope.seen_by(&self.usage[rest]) };
                return self.invoke(writer, Instance::Body(rest), 0, arguments);
            }
            (op, _) => op.clone(),
        };
        if op != Op::Reserve || instruction.counted {
            writer.routine.blocks[writer.block].code.push(Instruction { op, ..*instruction });
        }
    }

    fn run_parameter(&mut self, writer: &mut Writer, scope: &Scope, number: Option<i64>) {
        let offset = writer.free_offset();
        match (scope, number) {
            (Scope::Known(bindings), Some(number)) => {
                if let Some(binding) = bindings.get(&number) {
                    self.run(writer, binding);
                }
            }
            (Scope::Closure(closure), _) => {
                let arguments = vec![closure.clone(), Argument::Temp(writer.set(TempKind::Number))];
                writer.add(Op::Invoke { callee: Callee::Closure, offset, arguments });
            }
            _ => {
                let number = writer.set(TempKind::Number);
                self.invoke(writer, Instance::Dispatcher { scope: scope.clone(), packed: false }, offset, &[number]);
            }
        }
    }

    fn run(&mut self, writer: &mut Writer, binding: &Binding) {
        if let Some(code) = binding.code() {
            self.invoke(writer, Instance::Body(code.clone()), writer.free_offset(), &[]);
        }
        match binding {
            Binding::Code(_) => {}
            Binding::Value(value) => writer.get(value),
            Binding::Offset(_, addend) => {
                writer.get(addend);
                writer.add(Op::Binary(Binary::Add));
            }
        }
    }

    fn call(&mut self, writer: &mut Writer, caller: &Code, callee: RoutineId, parameters: &[RoutineId]) {
        let offset = writer.free_offset();
        writer.add(Op::Deepen(offset));
        let scope = match writer.routine.heading.kind {
            _ if !self.usage[callee].needs_parameters() => Scope::EMPTY,
            Kind::Entry if caller.scope == Scope::Host => Scope::Host,
            _ => self.scope_of_call(writer, caller, callee, parameters),
        };
        self.invoke(writer, Instance::Body(Code { routine: callee, frame: None, scope }), offset, &[]);
    }

    fn scope_of_call(
        &mut self,
        writer: &mut Writer,
        caller: &Code,
        callee: RoutineId,
        parameters: &[RoutineId],
    ) -> Scope {
        let frame = match writer.routine.heading.kind {
            Kind::Entry => Some(Argument::Frame(Base::Zero, self.source.context.first_frame)),
            Kind::Parameter => caller.frame.clone(),
            _ => Some(Argument::Frame(Base::Frame, 0)),
        };
        let mut bindings = BTreeMap::new();
        for (number, &routine) in (1..).zip(parameters).filter(|&(number, _)| self.usage[callee].needs(number)) {
            let usage = &self.usage[routine];
            let frame = if usage.has_letters { frame.clone() } else { None };
            bindings.insert(number, Binding::Code(Code { routine, frame, scope: caller.scope.seen_by(usage) }));
        }
        if self.budget > 0 && bindings.len() <= LARGEST_SCOPE {
            let changed = self.usage[callee].shared_writes
                | by_value::writes(bindings.values(), &self.usage, self.closure_writes);
            bindings = bindings
                .into_iter()
                .filter_map(|(number, one)| Some((number, self.improve(writer, one, changed)?)))
                .collect();
        }
        let scope = Scope::Known(bindings);
        if self.budget == 0 || scope.size() > LARGEST_SCOPE { self.close(scope, writer.site) } else { scope }
    }

    /// The cheapest way to pass a parameter, given the letters that may change during the call.
    /// `None` is a parameter that does nothing.
    fn improve(&mut self, writer: &mut Writer, binding: Binding, changed: Letters) -> Option<Binding> {
        let Binding::Code(mut code) = binding else { return Some(binding) };
        let relay = by_value::relay(code.routine, self.source);
        if let (Some(Relay::Plain(number)), Scope::Known(outer)) = (&relay, &code.scope) {
            let binding = outer.get(number)?;
            if let Binding::Code(inner) = binding {
                self.relayed.insert(inner.routine);
            }
            return Some(binding.clone());
        }
        let reads = by_value::reads(&code, self.source);
        if reads.is_some_and(|letters| letters & changed == 0) {
            self.run(writer, &Binding::Code(code));
            return Some(Binding::Value(Argument::Temp(writer.set(TempKind::Cell))));
        }
        if let (Some(Relay::Offset(number, addend)), Scope::Known(outer), Some(_)) = (&relay, &code.scope, reads)
            && let Some(inner) = outer[number].code()
        {
            writer.add(Op::Number(*addend));
            if let Binding::Offset(_, earlier) = &outer[number] {
                writer.get(earlier);
                writer.add(Op::Binary(Binary::Add));
            }
            return Some(Binding::Offset(inner.clone(), Argument::Temp(writer.set(TempKind::Cell))));
        }
        // A parameter that wraps an earlier one of its own kind would grow with every call.
        if code.scope.mentions(code.routine) || code.scope.depth() >= DEEPEST_SCOPE {
            code.scope = self.close(code.scope, writer.site);
        }
        Some(Binding::Code(code))
    }

    fn build_dispatcher(&mut self, scope: &Scope, packed: bool, captured: &[TempKind], site: SiteId) -> Routine {
        let heading = Heading { name: "run_parameter".into(), kind: Kind::Dispatcher, site };
        let mut writer = Writer { routine: Routine::new(heading), block: START, site };
        let captured: Vec<Temp> = captured.iter().map(|&kind| writer.routine.temps.push(kind)).collect();
        let closure = if packed { Some(writer.input(TempKind::Closure)) } else { None };
        let on = writer.input(TempKind::Number);
        match closure {
            Some(closure) => {
                for (index, to) in (0..).zip(captured) {
                    writer.add(Op::Unpack { to, closure, index });
                }
            }
            None => writer.routine.inputs.extend(captured),
        }

        let nothing = writer.routine.add_block(site);
        writer.routine.blocks[START].exit = if let Scope::Known(bindings) = scope {
            let mut targets = Vec::new();
            for binding in bindings.values() {
                writer.block = writer.routine.add_block(site);
                targets.push(writer.block);
                self.run(&mut writer, binding);
            }
            targets.push(nothing);
            Exit::Switch { on, cases: bindings.keys().copied().collect(), targets }
        } else {
            writer.add(Op::HostHas(on));
            writer.block = writer.routine.add_block(site);
            writer.add(Op::HostGet(on));
            Exit::Branch([writer.block, nothing])
        };
        writer.routine
    }
}
