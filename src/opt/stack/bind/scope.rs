//! What is known, at compile time, of the parameters that a routine can run.

use std::collections::BTreeMap;

use cranelift_entity::EntityRef;

use super::super::usage::Usage;
use crate::ir::RoutineId;
use crate::ir::stack::{Argument, Base, Temp, TempKind};

/// The parameters of one call.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Scope {
    Known(BTreeMap<i64, Binding>),
    /// Known only at run time, through this closure.
    Closure(Argument),
    /// The values that a library's host passed.
    Host,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Binding {
    /// Evaluated before the call.
    Value(Argument),
    Code(Code),
    /// The one value of an expression, plus a number.
    Offset(Code, Argument),
}

/// A routine, and what its letters and its `%` mean.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Code {
    pub routine: RoutineId,
    /// The frame of a parameter's letters, if it has any. A macro's letters are its own.
    pub frame: Option<Argument>,
    pub scope: Scope,
}

/// One compiled copy of a routine, for one shape of scope.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Instance {
    Body(Code),
    /// Runs the parameter whose number it is given. A `packed` one finds its values in a closure.
    Dispatcher {
        scope: Scope,
        packed: bool,
    },
}

type Visitor<'a> = dyn FnMut(&mut Argument, TempKind) + 'a;

impl Binding {
    pub fn code(&self) -> Option<&Code> {
        match self {
            Self::Value(_) => None,
            Self::Code(code) | Self::Offset(code, _) => Some(code),
        }
    }
}

impl Scope {
    pub const EMPTY: Self = Self::Known(BTreeMap::new());

    /// Only the part that a routine with this usage can tell from the whole.
    pub fn seen_by(&self, usage: &Usage) -> Self {
        match self {
            _ if !usage.needs_parameters() => Self::EMPTY,
            Self::Known(bindings) => {
                let needed = bindings.iter().filter(|(number, _)| usage.needs(**number));
                Self::Known(needed.map(|(&number, binding)| (number, binding.clone())).collect())
            }
            other => other.clone(),
        }
    }

    pub fn bindings(&self) -> impl Iterator<Item = &Binding> {
        let known = if let Self::Known(bindings) = self { Some(bindings) } else { None };
        known.into_iter().flat_map(BTreeMap::values)
    }

    fn inner(&self) -> impl Iterator<Item = &Code> {
        self.bindings().filter_map(Binding::code)
    }

    /// The number of bindings, nested ones included.
    pub fn size(&self) -> usize {
        self.bindings().count() + self.inner().map(|code| code.scope.size()).sum::<usize>()
    }

    pub fn depth(&self) -> usize {
        self.inner().map(|code| 1 + code.scope.depth()).max().unwrap_or(0)
    }

    pub fn mentions(&self, routine: RoutineId) -> bool {
        self.inner().any(|code| code.routine == routine || code.scope.mentions(routine))
    }

    fn visit(&mut self, visitor: &mut Visitor<'_>) {
        match self {
            Self::Known(bindings) => {
                for binding in bindings.values_mut() {
                    match binding {
                        Binding::Value(value) => visitor(value, TempKind::Cell),
                        Binding::Code(code) => code.visit(visitor),
                        Binding::Offset(code, addend) => {
                            code.visit(visitor);
                            visitor(addend, TempKind::Cell);
                        }
                    }
                }
            }
            Self::Closure(closure) => visitor(closure, TempKind::Closure),
            Self::Host => {}
        }
    }
}

impl Code {
    fn visit(&mut self, visitor: &mut Visitor<'_>) {
        if let Some(frame) = &mut self.frame {
            visitor(frame, TempKind::Frame);
        }
        self.scope.visit(visitor);
    }
}

impl Instance {
    /// Replaces each run-time value with a temp of the instance's own, numbered from `first`, and
    /// gives those values. What remains is the shape, which calls from anywhere can share.
    pub fn take_arguments(&mut self, first: usize) -> Vec<(Argument, TempKind)> {
        let mut taken = Vec::new();
        let mut positions = rustc_hash::FxHashMap::default();
        let mut take = |argument: &mut Argument, kind| {
            // The main program's frame is at a fixed address, which is worth keeping in the shape.
            if matches!(argument, Argument::Frame(Base::Zero, _)) {
                return;
            }
            let position = *positions.entry(argument.clone()).or_insert_with(|| {
                taken.push((argument.clone(), kind));
                taken.len() - 1
            });
            *argument = Argument::Temp(Temp::new(first + position));
        };
        match self {
            Self::Body(code) => code.visit(&mut take),
            Self::Dispatcher { scope, .. } => scope.visit(&mut take),
        }
        taken
    }
}
