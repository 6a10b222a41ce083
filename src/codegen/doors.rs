//! The functions that the outside world calls: a program's `main`, or those of a library. Each
//! only hands the descriptor and an entry to the runtime.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_frontend::FunctionBuilder;
use cranelift_module::{Linkage, Module};

use super::symbols::{self, Import};
use super::{Error, Unit};
use crate::ir::register::Program;
use crate::ir::{Entry, Role};

pub fn define(unit: &mut Unit, program: &Program, library_name: Option<&str>) -> Result<(), Error> {
    for &Entry { routine, role } in &program.entries {
        // The runtime's function takes `passed` values before the descriptor, of which C gives `given`.
        let (name, import, given, passed) = match (role, library_name) {
            (Role::Main, None) => ("main".into(), Import::START, 0, 0),
            (Role::Main, Some(library)) => (format!("{library}_main"), Import::CALL, 1, 3),
            (Role::Export(letter), Some(library)) => (format!("{library}_{letter}"), Import::CALL, 3, 3),
            _ => continue,
        };
        let signature = symbols::signature(unit.module.isa().default_call_conv(), &[I64; 3][..given], &[I32]);
        let door = unit.module.declare_function(&name, Linkage::Export, &signature)?;
        unit.begin(door);
        let Unit { module, symbols, context, scratch, .. } = unit;
        let import = import.declare(module);
        let [import, entry] =
            [import, symbols.function(routine)].map(|id| symbols::refer(module, id, &mut context.func));
        let descriptor = module.declare_data_in_func(symbols.descriptor, &mut context.func);

        let mut builder = FunctionBuilder::new(&mut context.func, scratch);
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
        unit.define(door)?;
    }
    Ok(())
}
