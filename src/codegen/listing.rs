//! Cranelift's IR and machine code, with the symbol that each line came from. The web page shows them.

use std::mem;

use cranelift_codegen::ir::{ExternalName, Function, SourceLoc};
use cranelift_codegen::{CompiledCode, Final, FinalizedRelocTarget, MachSrcLoc};
use cranelift_frontend::FunctionBuilderContext;
use cranelift_module::FuncId;

use super::locations::Locations;
use super::lower;
use super::object_file::ObjectFile;
use super::options::{Error, Form, Options};
use crate::ir::SiteId;
use crate::ir::ssa::Program;

/// Cranelift's text begins each line of a body with so many columns, which hold any source location.
const LOCATION_COLUMNS: usize = 32;

pub struct Line {
    pub text: String,
    pub site: Option<SiteId>,
}

impl Line {
    pub fn plain(text: impl Into<String>) -> Self {
        Self { text: text.into(), site: None }
    }
}

pub fn cranelift_ir(program: &Program, options: &Options) -> Result<Vec<Line>, Error> {
    each_function(program, options, Form::Clif, |object, symbol, function, locations| {
        object.define(vec![(symbol, function)])?;
        Ok(mem::take(&mut object.text).lines().map(|line| line_of_ir(line, locations)).collect())
    })
}

/// The code is shown before it is linked, so a function is named where its address will be.
/// `disassemble` gives the length and the text of the instruction at an offset.
pub fn machine_code(
    program: &Program,
    options: &Options,
    disassemble: impl Fn(&[u8], usize) -> (usize, String),
) -> Result<Vec<Line>, Error> {
    each_function(program, options, Form::Object, |object, symbol, function, locations| {
        let code = object.define(vec![(symbol, function.clone())])?.remove(0);
        let mut lines = vec![Line::plain(format!("{}:", object.name(symbol)))];
        let bytes = code.code_buffer();
        let end_of_blocks = code.buffer.get_srclocs_sorted().last().map_or(bytes.len(), |last| last.end as usize);
        let (mut offset, mut end_of_data) = (0, 0);
        while offset < bytes.len() {
            let stretch = stretch_at(&code, offset);
            let (mut length, mut text) = disassemble(bytes, offset);
            // After the last block come the traps, `ud2` or `udf`, and then the constants.
            if offset >= end_of_blocks && !text.starts_with("ud") {
                end_of_data = bytes.len();
            }
            if offset < end_of_data {
                (length, text) = data(&bytes[offset..end_of_data]);
            } else if let Some(named) = function_named_in(&code, offset..offset + length, &function) {
                text = with_name(&text, &object.name(named));
            } else if text.starts_with("jmp r") || text.starts_with("br x") {
                // The table of a computed jump is the rest of its block.
                end_of_data = stretch.map_or(0, |stretch| stretch.end as usize);
            }
            let location = stretch.map(|stretch| stretch.loc).filter(|location| !location.is_default());
            let site = location.map(|location| locations.origin(location).site);
            lines.push(Line { text: format!("{offset:6x}  {text}"), site });
            offset += length;
        }
        lines.push(Line::plain(""));
        Ok(lines)
    })
}

fn each_function(
    program: &Program,
    options: &Options,
    form: Form,
    mut list: impl FnMut(&mut ObjectFile, FuncId, Function, &Locations) -> Result<Vec<Line>, Error>,
) -> Result<Vec<Line>, Error> {
    let mut object = ObjectFile::new(program, options, form)?;
    let mut scratch = FunctionBuilderContext::new();
    let mut lines = Vec::new();
    for id in program.functions.keys() {
        let symbol = object.symbols.function(id);
        let mut function = object.begin(symbol);
        let locations = lower::function(&mut function, &mut scratch, &mut object, program, id, options);
        lines.extend(list(&mut object, symbol, function, &locations)?);
    }
    Ok(lines)
}

fn line_of_ir(line: &str, locations: &Locations) -> Line {
    let Some((margin, text)) = line.split_at_checked(LOCATION_COLUMNS) else { return Line::plain(line) };
    let location = margin.trim_end().strip_prefix('@').and_then(|digits| u32::from_str_radix(digits, 16).ok());
    match location {
        Some(bits) => Line { text: text.into(), site: Some(locations.origin(SourceLoc::new(bits)).site) },
        None if margin.trim_end().is_empty() => Line::plain(text),
        None => Line::plain(line),
    }
}

/// The run of instructions with one source location that holds an offset.
fn stretch_at(code: &CompiledCode, offset: usize) -> Option<&MachSrcLoc<Final>> {
    let stretches = code.buffer.get_srclocs_sorted();
    let next = stretches.get(stretches.partition_point(|stretch| stretch.end as usize <= offset));
    next.filter(|stretch| stretch.start as usize <= offset)
}

/// The length and the text of the first word of some data.
fn data(bytes: &[u8]) -> (usize, String) {
    match bytes.first_chunk() {
        Some(&word) => (word.len(), format!(".long {:#x}", u32::from_le_bytes(word))),
        None => (1, format!(".byte {:#x}", bytes[0])),
    }
}

fn with_name(instruction: &str, name: &str) -> String {
    match instruction.split_once(' ') {
        Some((branch @ ("call" | "jmp" | "bl" | "b"), _)) => format!("{branch} {name}"),
        _ => format!("{instruction} ; {name}"),
    }
}

/// The function whose address the linker is to put into these bytes.
fn function_named_in(code: &CompiledCode, bytes: std::ops::Range<usize>, function: &Function) -> Option<FuncId> {
    let relocation = code.buffer.relocs().iter().find(|relocation| bytes.contains(&(relocation.offset as usize)))?;
    let FinalizedRelocTarget::ExternalName(ExternalName::User(reference)) = relocation.target else { return None };
    let name = &function.params.user_named_funcs()[reference];
    if name.namespace == 0 { Some(FuncId::from_u32(name.index)) } else { None }
}
