//! The object file that is being made. Functions are added to it once they are in Cranelift's IR.

use std::fmt::Write;
use std::num::NonZero;
use std::sync::Mutex;
use std::thread;

use cranelift_codegen::ir::{Function, UserExternalNameRef, UserFuncName};
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::{CompiledCode, Context};
use cranelift_module::{FuncId, Module, ModuleReloc};
use cranelift_object::{ObjectBuilder, ObjectModule};

use super::backtrace::Table;
use super::options::{Error, Form, Options};
use super::symbols::Symbols;
use super::{exports, isa};
use crate::ir::ssa::Program;

/// A cache line, so that a function's speed does not depend on the length of the one before it.
const FUNCTION_ALIGNMENT: u32 = 64;
/// A thread pays for itself from about this many instructions on.
const INSTRUCTIONS_PER_THREAD: usize = 60;

pub struct ObjectFile {
    pub module: ObjectModule,
    pub symbols: Symbols,
    pub form: Form,
    /// The listing, if that is what is wanted.
    pub text: String,
    /// `None` if errors are to have no notes.
    pub table: Option<Table>,
}

impl ObjectFile {
    /// All the symbols of a program are declared, and none is defined yet.
    pub fn new(program: &Program, options: &Options, form: Form) -> Result<Self, Error> {
        let library_name = options.library_name.as_deref();
        let builder = ObjectBuilder::new(isa::create(options)?, "mouse", cranelift_module::default_libcall_names())?;
        let mut module = ObjectModule::new(builder);
        let public: Vec<String> =
            program.entries.iter().filter_map(|entry| exports::name(entry.role, library_name)).collect();
        let symbols = Symbols::declare(&mut module, program, &public)?;
        // A library only hands its host the first line of an error, so it has no use for a table.
        let table = if options.backtrace && !program.context.library { Some(Table::new(program)) } else { None };
        Ok(Self { module, symbols, form, text: String::new(), table })
    }

    /// An empty function with the signature that a symbol was declared with.
    pub fn begin(&self, symbol: FuncId) -> Function {
        let signature = self.module.declarations().get_function_decl(symbol).signature.clone();
        Function::with_name_signature(UserFuncName::user(0, symbol.as_u32()), signature)
    }

    /// Compiles some functions and adds them, in their order. Gives the code of each, unless only
    /// Cranelift's IR is wanted.
    pub fn define(&mut self, functions: Vec<(FuncId, Function)>) -> Result<Vec<CompiledCode>, Error> {
        if self.form == Form::Clif {
            for (symbol, function) in &functions {
                let listing = self.with_names(&function.to_string(), function);
                writeln!(self.text, "; {}\n{listing}", self.name(*symbol))?;
            }
            return Ok(Vec::new());
        }
        let mut jobs = Vec::new();
        for (symbol, function) in functions {
            let mut context = Context::for_function(function);
            context.set_disasm(self.form == Form::Assembly);
            jobs.push(Job { symbol, context, error: None });
        }
        compile_all(&mut jobs, self.module.isa());
        jobs.into_iter().map(|job| self.add(job)).collect()
    }

    fn add(&mut self, Job { symbol, mut context, error }: Job) -> Result<CompiledCode, Error> {
        let code = context.take_compiled_code().ok_or_else(|| error.unwrap_or_default())?;
        let relocate = |relocation| ModuleReloc::from_mach_reloc(relocation, &context.func, symbol);
        let relocations: Vec<ModuleReloc> = code.buffer.relocs().iter().map(relocate).collect();
        let alignment = code.buffer.alignment.max(FUNCTION_ALIGNMENT).into();
        self.module.define_function_bytes(symbol, alignment, code.code_buffer(), &relocations)?;
        if let Some(listing) = &code.vcode {
            let listing = self.with_names(listing, &context.func);
            writeln!(self.text, "{}:\n{listing}", self.name(symbol))?;
        }
        Ok(code)
    }

    pub fn name(&self, symbol: FuncId) -> String {
        self.module.declarations().get_function_decl(symbol).linkage_name(symbol).into_owned()
    }

    /// Adds the symbol's name to each line of a listing that refers to a function by number.
    fn with_names(&self, listing: &str, function: &Function) -> String {
        let mut annotated = String::new();
        for line in listing.lines() {
            annotated += line;
            if let Some(symbol) = symbol_in(line, function) {
                annotated += &format!(" ; {}", self.name(symbol));
            }
            annotated.push('\n');
        }
        annotated
    }
}

fn symbol_in(line: &str, function: &Function) -> Option<FuncId> {
    let number_after =
        |marker: &str| line.split_once(marker)?.1.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok();
    if let Some(number) = number_after("colocated u0:") {
        return Some(FuncId::from_u32(number));
    }
    let name = function.params.user_named_funcs().get(UserExternalNameRef::from_u32(number_after("userextname")?))?;
    if name.namespace == 0 { Some(FuncId::from_u32(name.index)) } else { None }
}

struct Job {
    symbol: FuncId,
    context: Context,
    error: Option<String>,
}

/// Most of a build is spent here, and functions do not depend on each other, so threads share them.
fn compile_all(jobs: &mut [Job], isa: &dyn TargetIsa) {
    let size = |job: &Job| job.context.func.dfg.num_insts();
    let mut queue: Vec<&mut Job> = jobs.iter_mut().collect();
    queue.sort_by_key(|job| size(job));
    let beside_largest: usize = queue.iter().rev().skip(1).map(|job| size(job)).sum();
    let mut helpers = beside_largest / INSTRUCTIONS_PER_THREAD;
    if helpers > 0 {
        helpers = helpers.min(queue.len().min(thread::available_parallelism().map_or(1, NonZero::get)) - 1);
    }
    let queue = Mutex::new(queue);
    let next = || queue.lock().ok()?.pop();
    let work = || {
        while let Some(job) = next() {
            if let Err(error) = job.context.compile(isa, &mut Default::default()) {
                job.error = Some(format!("{:?}", error.inner));
            }
        }
    };
    thread::scope(|scope| {
        for _ in 0..helpers {
            // If the system refuses a thread, the others do its share.
            let _ = thread::Builder::new().spawn_scoped(scope, work);
        }
        work();
    });
}
