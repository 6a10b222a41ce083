//! From SSA code to an object file, through Cranelift.
//!
//! mousec's own passes have optimised the code, so Cranelift only selects instructions and allocates
//! registers. This part knows nothing of dialects, and touches no file.

mod backtrace;
mod debug;
mod descriptor;
mod exports;
mod isa;
#[cfg(feature = "playground")]
pub mod listing;
mod locations;
mod lower;
mod object_file;
mod options;
mod resources;
mod symbols;

use cranelift_entity::SecondaryMap;
use cranelift_frontend::FunctionBuilderContext;
use cranelift_module::Module;

pub use self::debug::{Letters, prepare_for_stepping};
pub use self::lower::Heuristic;
use self::object_file::ObjectFile;
pub use self::options::{Error, Form, Options};
use self::resources::Resources;
use crate::ir::RoutineId;
use crate::ir::ssa::Program;

/// So many functions are held in Cranelift's IR at once.
const BATCH: usize = 16;

/// `letters` come from [`prepare_for_stepping`], if that has been done.
pub fn generate(program: &Program, letters: Option<&Letters>, options: &Options, form: Form) -> Result<Vec<u8>, Error> {
    let library_name = options.library_name.as_deref();
    let mut object = ObjectFile::new(program, options, form)?;
    let mut scratch = FunctionBuilderContext::new();

    let mut frame_bytes = SecondaryMap::new();
    let mut records = Vec::new();
    let ids: Vec<RoutineId> = program.functions.keys().collect();
    for batch in ids.chunks(BATCH) {
        let mut functions = Vec::new();
        let mut locations = Vec::new();
        for &id in batch {
            let mut function = object.begin(object.symbols.function(id));
            locations.push(lower::function(&mut function, &mut scratch, &mut object, program, id, options));
            functions.push((object.symbols.function(id), function));
        }
        for ((&id, code), locations) in batch.iter().zip(object.define(functions)?).zip(locations) {
            let symbol = object.symbols.function(id);
            if let Some(table) = &mut object.table {
                table.add_returns(symbol, &code, &locations);
            }
            frame_bytes[id] = code.buffer.frame_layout().map_or(0, |layout| layout.frame_to_fp_offset);
            if options.debug_info {
                let heading = &program.functions[id].heading;
                records.push(debug::Record::new(
                    symbol,
                    heading,
                    program.role_of(id),
                    &code,
                    &locations,
                    object.module.isa(),
                )?);
            }
        }
    }
    exports::define(&mut object, &mut scratch, program, library_name)?;
    if form != Form::Object {
        return Ok(object.text.into_bytes());
    }

    let resources = Resources::of(program, &frame_bytes, options.target);
    let descriptor = descriptor::describe(&program.context, options, &resources, object.table.as_ref(), &object.module);
    object.module.define_data(object.symbols.descriptor, &descriptor)?;
    let common_frame = object.module.isa().create_systemv_cie();
    let mut product = object.module.finish();
    if options.debug_info {
        debug::write(&mut product, &records, &program.context, letters, options.target, common_frame)?;
    }
    Ok(product.emit()?)
}
