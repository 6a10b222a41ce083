//! From register code to an object file, through Cranelift.
//!
//! This part knows nothing of dialects or source text, and touches no file.

mod copies;
mod debug;
mod descriptor;
mod doors;
mod isa;
mod lower;
mod symbols;

use std::fmt::Write;

use cranelift_codegen::settings::OptLevel;
use cranelift_codegen::{CodegenResult, CompiledCode, Context};
use cranelift_entity::SecondaryMap;
use cranelift_frontend::FunctionBuilderContext;
use cranelift_module::{FuncId, Module, ModuleReloc};
use cranelift_object::{ObjectBuilder, ObjectModule};

use self::symbols::Symbols;
use crate::ir::register::Program;
use crate::target::Target;

/// A cache line, so that a function's speed does not depend on the length of the one before it.
const FUNCTION_ALIGNMENT: u32 = 64;

#[derive(Clone)]
pub struct Options {
    pub target: Target,
    pub optimise: bool,
    pub debug_info: bool,
    /// Use every feature of this machine's processor.
    pub native_cpu: bool,
    /// For a library, what its functions' names begin with.
    pub library_name: Option<String>,
}

impl Options {
    /// The options for a program, without debug information, for any processor of the target.
    pub fn new(target: Target, optimise: bool) -> Self {
        Self { target, optimise, debug_info: false, native_cpu: false, library_name: None }
    }
}

/// What to make of the code.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Object,
    /// Cranelift's IR, before Cranelift optimises it.
    Clif,
    Assembly,
}

/// Cranelift refused something. That is a bug in mousec, or a program beyond Cranelift's limits.
pub type Error = Box<dyn std::error::Error>;

pub fn generate(program: &Program, options: &Options, form: Form) -> Result<Vec<u8>, Error> {
    let builder = ObjectBuilder::new(isa::create(options)?, "mouse", cranelift_module::default_libcall_names())?;
    let mut module = ObjectModule::new(builder);
    let mut order = program.call_graph().order;
    order.sort_unstable();
    let public: Vec<String> =
        program.entries.iter().filter_map(|entry| doors::name(entry.role, options.library_name.as_deref())).collect();
    let symbols = Symbols::declare(&mut module, program, &order, &public)?;
    let mut unit = Unit {
        module,
        symbols,
        context: Context::new(),
        scratch: FunctionBuilderContext::new(),
        form,
        text: String::new(),
    };

    let (mut frame_bytes, mut records) = (SecondaryMap::new(), Vec::new());
    for &id in &order {
        let (function, symbol) = (&program.routines[id], unit.symbols.function(id));
        unit.begin(symbol);
        lower::function(&mut unit, program, id, options.optimise);
        if let Some(code) = unit.define(symbol)? {
            frame_bytes[id] = code.buffer.frame_layout().map_or(0, |layout| layout.frame_to_fp_offset);
            if options.debug_info {
                records.push(debug::Record::new(
                    symbol,
                    &function.heading,
                    program.role_of(id),
                    &code,
                    unit.module.isa(),
                )?);
            }
        }
    }
    doors::define(&mut unit, program, options.library_name.as_deref())?;
    if form != Form::Object {
        return Ok(unit.text.into_bytes());
    }

    let descriptor = descriptor::describe(program, &frame_bytes, options.target, unit.module.isa().endianness());
    unit.module.define_data(unit.symbols.descriptor, &descriptor)?;
    let common_frame = unit.module.isa().create_systemv_cie();
    let mut product = unit.module.finish();
    if options.debug_info {
        debug::write(&mut product, &records, &program.context, options.target, common_frame)?;
    }
    Ok(product.emit()?)
}

/// The object file that is being made, and the function that is being added to it.
struct Unit {
    module: ObjectModule,
    symbols: Symbols,
    context: Context,
    scratch: FunctionBuilderContext,
    form: Form,
    text: String,
}

impl Unit {
    fn begin(&mut self, function: FuncId) {
        self.context.clear();
        self.context.func.name = cranelift_codegen::ir::UserFuncName::user(0, function.as_u32());
        self.context.func.signature = self.module.declarations().get_function_decl(function).signature.clone();
    }

    /// Compiles the function that was just built, unless only its listing is wanted.
    fn define(&mut self, function: FuncId) -> Result<Option<CompiledCode>, Error> {
        let name = self.module.declarations().get_function_decl(function).linkage_name(function).into_owned();
        if self.form == Form::Clif {
            writeln!(self.text, "; {name}\n{}", self.named(&self.context.func.to_string()))?;
            return Ok(None);
        }
        let code = self.compile().map_err(|error| format!("{error:?}"))?;
        let relocate = |relocation| ModuleReloc::from_mach_reloc(relocation, &self.context.func, function);
        let relocations: Vec<ModuleReloc> = code.buffer.relocs().iter().map(relocate).collect();
        let alignment = code.buffer.alignment.max(FUNCTION_ALIGNMENT).into();
        self.module.define_function_bytes(function, alignment, code.code_buffer(), &relocations)?;
        if let Some(listing) = &code.vcode {
            writeln!(self.text, "{name}:\n{}", self.named(listing))?;
        }
        Ok(Some(code))
    }

    /// The steps of Cranelift's own `Context::compile`, with one of ours between them.
    fn compile(&mut self) -> CodegenResult<CompiledCode> {
        let (context, isa) = (&mut self.context, self.module.isa());
        context.optimize(isa, &mut Default::default())?;
        if isa.flags().opt_level() != OptLevel::None {
            copies::add(&mut context.func);
            context.flowgraph();
            context.verify_if(isa)?;
        }
        let with_listing = self.form == Form::Assembly;
        let code = isa.compile_function(
            &context.func,
            &context.domtree,
            &mut Default::default(),
            with_listing,
            &mut Default::default(),
        )?;
        Ok(code.apply_params(&context.func.params))
    }

    /// Adds the symbol's name to each line of a listing that refers to a function by number.
    fn named(&self, listing: &str) -> String {
        let function = |line: &str| {
            let number_after =
                |marker: &str| line.split_once(marker)?.1.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok();
            let user_names = self.context.func.params.user_named_funcs();
            let from_reference = |number| user_names.get(cranelift_codegen::ir::UserExternalNameRef::from_u32(number));
            let by_reference = number_after("userextname").and_then(from_reference).filter(|name| name.namespace == 0);
            number_after("colocated u0:").or(by_reference.map(|name| name.index)).map(FuncId::from_u32)
        };
        let annotate = |line: &str| match function(line) {
            Some(id) => format!("{line} ; {}\n", self.module.declarations().get_function_decl(id).linkage_name(id)),
            None => format!("{line}\n"),
        };
        listing.lines().map(annotate).collect()
    }
}
