//! The object file's symbols: the program's own functions, and the services of the runtime.

use std::collections::HashMap;

use cranelift_codegen::ir::types::{F64, F64X2, I32, I64, I64X2};
use cranelift_codegen::ir::{self, AbiParam, FuncRef, Signature};
use cranelift_codegen::isa::CallConv;
use cranelift_entity::PrimaryMap;
use cranelift_module::{DataId, FuncId, Linkage, Module};
use cranelift_object::ObjectModule;

use super::options::Error;
use crate::ir::RoutineId;
use crate::ir::ssa::{Program, Type};
use crate::runtime::abi::symbol;

/// A function of the runtime. `runtime/services.rs` has the other side of each signature.
#[derive(Clone, Copy)]
pub struct Import {
    name: &'static str,
    /// For a function of Mouse-2002, its row in the table, which ends its name.
    row: Option<usize>,
    parameters: &'static [ir::Type],
    results: &'static [ir::Type],
}

macro_rules! imports {
    ($($constant:ident = $name:ident($($parameter:ident),*) $(-> $result:ident)?;)*) => {
        impl Import {
            $(pub const $constant: Self = Self { name: symbol!($name), row: None, parameters: &[$($parameter),*], results: &[$($result)?] };)*
        }
    };
}

imports! {
    START = start(I64, I64) -> I32;
    CALL = call(I64, I64, I64, I64, I64) -> I32;
    EXIT = exit(I64, I64);
    RETURN_TO_HOST = return_to_host(I64, I64);
    INTERRUPTED = interrupted(I64, I64);
    CHAIN = chain(I64, I64);
    FAIL = fail(I64, I64, I64, I64);
    READ_BYTE = read_byte(I64, I64) -> I64;
    READ_INTEGER = read_integer(I64, I64) -> I64;
    WRITE_BYTE = write_byte(I64, I64, I64);
    WRITE_INTEGER = write_integer(I64, I64, I64);
    WRITE_TEXT = write_text(I64, I64, I64);
    SHOW_INTEGERS = show_integers(I64, I64);
    TRACE_INTEGERS = trace_integers(I64, I64, I64, I64);
    READ_DECIMAL = read_decimal(I64, I64) -> F64;
    WRITE_DECIMAL = write_decimal(I64, I64, F64);
    SHOW_DECIMALS = show_decimals(I64, I64);
    TRACE_DECIMALS = trace_decimals(I64, I64, I64, I64);
    REMAINDER = remainder(F64, F64) -> F64;
    REPACK = repack(I64) -> I64;
    FUNCTION = function(I64, I64, I64, I64, F64, F64) -> F64;
}

pub fn machine_type(kind: Type) -> ir::Type {
    match kind {
        Type::Integer | Type::Address | Type::Pointer => I64,
        Type::Double => F64,
        Type::Integers => I64X2,
        Type::Doubles => F64X2,
    }
}

pub fn signature(convention: CallConv, parameters: &[ir::Type], results: &[ir::Type]) -> Signature {
    // C's `int` is widened to a whole register on some targets.
    let describe = |&kind: &ir::Type| if kind == I32 { AbiParam::new(kind).sext() } else { AbiParam::new(kind) };
    Signature {
        params: parameters.iter().map(describe).collect(),
        returns: results.iter().map(describe).collect(),
        call_conv: convention,
    }
}

/// The convention between compiled functions. It has the most registers for arguments and results.
pub const INNER_CONVENTION: CallConv = CallConv::Tail;

pub struct Symbols {
    functions: PrimaryMap<RoutineId, FuncId>,
    pub descriptor: DataId,
}

impl Symbols {
    /// `public` are the names that the outside world will see. A library called `macro` needs them kept free.
    pub fn declare(module: &mut ObjectModule, program: &Program, public: &[String]) -> Result<Self, Error> {
        let mut functions = PrimaryMap::new();
        let mut copies = HashMap::<_, u32>::from_iter(public.iter().map(|name| (name, 1)));
        for (id, function) in &program.functions {
            // Every function gets the state first. An entry gets nothing else, and C calls it.
            let signature = if program.role_of(id).is_some() {
                signature(module.isa().default_call_conv(), &[I64], &[])
            } else {
                let parameters = function.parameters().iter().map(|&parameter| machine_type(function.types[parameter]));
                let results: Vec<_> = function.results.iter().copied().map(machine_type).collect();
                signature(INNER_CONVENTION, &[I64].into_iter().chain(parameters).collect::<Vec<_>>(), &results)
            };
            let count = copies.entry(&function.heading.name).and_modify(|count| *count += 1).or_insert(1);
            let name =
                if *count == 1 { function.heading.name.clone() } else { format!("{}.{count}", function.heading.name) };
            functions.push(module.declare_function(&name, Linkage::Local, &signature)?);
        }
        Ok(Self { functions, descriptor: module.declare_data("mouse.descriptor", Linkage::Local, false, false)? })
    }

    pub fn function(&self, id: RoutineId) -> FuncId {
        self.functions[id]
    }
}

impl Import {
    pub fn function(row: usize) -> Self {
        Self { row: Some(row), ..Self::FUNCTION }
    }

    /// Only the services that a program uses are declared, so only those get linked.
    pub fn declare(self, module: &mut ObjectModule) -> FuncId {
        let signature = signature(module.isa().default_call_conv(), self.parameters, self.results);
        let name = self.row.map_or(self.name.into(), |row| format!("{}_{row:02}", self.name));
        module.declare_function(&name, Linkage::Import, &signature).expect("each service has one signature")
    }
}

/// Lets `caller` refer to a function. The runtime is always linked statically, so all are near.
pub fn refer(module: &mut ObjectModule, function: FuncId, caller: &mut ir::Function) -> FuncRef {
    let reference = module.declare_func_in_func(function, caller);
    caller.dfg.ext_funcs[reference].colocated = true;
    reference
}
