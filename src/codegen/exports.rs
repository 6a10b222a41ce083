//! The functions that the outside world calls: a program's `main`, or those of a library. Each
//! only hands the descriptor and an entry to the runtime.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::{Linkage, Module};

use super::object_file::ObjectFile;
use super::options::Error;
use super::symbols::{self, Import};
use crate::ir::ssa::Program;
use crate::ir::{Entry, Role};

/// The symbol by which an entry is reached from outside, if it is.
pub fn name(role: Role, library_name: Option<&str>) -> Option<String> {
    match (role, library_name) {
        (Role::Main, None) => Some("main".into()),
        (Role::Main, Some(library)) => Some(format!("{library}_main")),
        (Role::Export(letter), Some(library)) => Some(format!("{library}_{letter}")),
        _ => None,
    }
}

pub fn define(
    object: &mut ObjectFile,
    scratch: &mut FunctionBuilderContext,
    program: &Program,
    library_name: Option<&str>,
) -> Result<(), Error> {
    for &Entry { routine, role } in &program.entries {
        let Some(name) = name(role, library_name) else { continue };
        // The runtime's function takes `passed` values before the descriptor, of which C gives `given`.
        let (import, given, passed) = match (role, library_name) {
            (_, None) => (Import::START, 0, 0),
            (Role::Main, _) => (Import::CALL, 1, 3),
            _ => (Import::CALL, 3, 3),
        };
        let signature = symbols::signature(object.module.isa().default_call_conv(), &[I64; 3][..given], &[I32]);
        let export = object.module.declare_function(&name, Linkage::Export, &signature)?;
        let mut function = object.begin(export);
        let ObjectFile { module, symbols, .. } = object;
        let import = import.declare(module);
        let [import, entry] = [import, symbols.function(routine)].map(|id| symbols::refer(module, id, &mut function));
        let descriptor = module.declare_data_in_func(symbols.descriptor, &mut function);

        let mut builder = FunctionBuilder::new(&mut function, scratch);
        let block = builder.create_block();
        builder.append_block_params_for_function_params(block);
        builder.switch_to_block(block);
        builder.seal_block(block);
        let mut arguments = builder.block_params(block).to_vec();
        arguments.resize_with(passed, || builder.ins().iconst(I64, 0));
        arguments.extend([builder.ins().symbol_value(I64, descriptor), builder.ins().func_addr(I64, entry)]);
        let call = builder.ins().call(import, &arguments);
        let status = builder.inst_results(call)[0];
        builder.ins().return_(&[status]);
        builder.finalize(module.target_config());
        object.define(vec![(export, function)])?;
    }
    Ok(())
}
