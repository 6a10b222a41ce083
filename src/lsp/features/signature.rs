//! The parameters of the call that the cursor is in.

use gen_lsp_types::{
    ParameterInformation, ParameterInformationLabel, SignatureHelp, SignatureHelpParams, SignatureInformation,
};

use super::macros::Description;
use crate::front::Symbol;
use crate::lsp::view::{Answer, View};

pub fn help(view: &View<'_>, asked: SignatureHelpParams) -> Answer<Option<SignatureHelp>> {
    let offset = view.offset(asked.text_document_position_params.position)?;
    let Some((call, commas)) = open_call(view, offset) else { return Ok(None) };
    let Some(callee) = view.analysis.routines.called(call) else { return Ok(None) };
    let description = Description::new(view, callee.section);
    let client = view.document.client;

    // Two parameters can have one name, so each is told by its place in the signature, where the editor allows.
    let mut end = "#X".len() as u32;
    let mut parameters = Vec::new();
    for name in &description.parameters {
        let start = end + 1;
        end = start + name.len() as u32;
        let label = if client.has_label_offsets {
            ParameterInformationLabel::Tuple((start, end))
        } else {
            ParameterInformationLabel::String(name.clone())
        };
        parameters.push(ParameterInformation { label, documentation: None });
    }
    let signature = SignatureInformation {
        label: description.signature(),
        documentation: Some(client.signature_markup.documentation(description.documentation(client.signature_markup))),
        parameters: Some(parameters),
        active_parameter: None,
    };
    let active_parameter = Some(commas.saturating_sub(1).into());
    Ok(Some(SignatureHelp { signatures: vec![signature], active_signature: Some(0), active_parameter }))
}

/// The innermost call whose `;` has not come by `offset`, and the number of its `,` so far.
fn open_call(view: &View<'_>, offset: usize) -> Option<(Symbol, u32)> {
    let tokens = &view.tokens;
    let last = tokens.at(offset.checked_sub(1)?)?;
    let mut calls: Vec<(Symbol, u32)> = Vec::new();
    for (_, symbol) in tokens.code(tokens.sections[tokens.section_of(last)].tokens.start..last + 1) {
        match (symbol, calls.last_mut()) {
            (Symbol::Call(_) | Symbol::NamelessCall, _) => calls.push((symbol, 0)),
            (Symbol::Comma, Some((_, commas))) => *commas += 1,
            (Symbol::Semicolon, _) => drop(calls.pop()),
            _ => {}
        }
    }
    calls.pop()
}
