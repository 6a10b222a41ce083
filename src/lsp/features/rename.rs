//! Renaming a macro or a variable.
//!
//! A letter is also an address, so renaming it moves the variable. That is refused wherever the
//! program may depend on where the variable lies.

use gen_lsp_types::{PrepareRenameParams, PrepareRenameResult, RenameParams, TextEdit, WorkspaceEdit};

use super::names::Name;
use crate::front::analysis::{Frames, Use};
use crate::front::{Dialect, Symbol, alphabet_index};
use crate::ir::FRAME_CELLS;
use crate::lsp::view::{Answer, Refusal, View};

pub fn prepare(view: &View<'_>, asked: PrepareRenameParams) -> Answer<Option<PrepareRenameResult>> {
    let Some((name, index)) = view.name_at(asked.text_document_position_params.position)? else { return Ok(None) };
    if let Name::Variable { scope, letter } = name {
        check_move(view, scope, letter, letter)?;
    }
    Ok(Some(PrepareRenameResult::Range(view.lines.range(view.letter_of(index)))))
}

pub fn rename(view: &View<'_>, asked: RenameParams) -> Answer<Option<WorkspaceEdit>> {
    let Some((name, _)) = view.name_at(asked.text_document_position_params.position)? else {
        return Err(Refusal::Impossible("only a macro or a variable can be renamed".into()));
    };
    let &[typed @ (b'a'..=b'z' | b'A'..=b'Z')] = asked.new_name.trim().trim_start_matches(['#', '$']).as_bytes() else {
        return Err(Refusal::Impossible(format!("a name is one letter, so it cannot be `{}`", asked.new_name)));
    };
    let (typed, capital) = (char::from(typed), char::from(typed.to_ascii_uppercase()));
    let new_name = match name {
        Name::Macro(_) => Name::Macro(capital),
        Name::Variable { scope, .. } => Name::Variable { scope, letter: capital },
    };
    if new_name != name {
        if let Some(other) = view.mentions(new_name).next() {
            return Err(Refusal::Impossible(format!(
                "`{typed}` is already in use, on line {}",
                view.line_number(other)
            )));
        }
        if let Name::Variable { scope, letter } = name {
            check_move(view, scope, letter, capital)?;
        }
    }

    let case_is_scope = view.tokens.dialect.is_global('A');
    let edits = view.mentions(name).map(|index| {
        let letter = match view.tokens[index].symbol {
            Symbol::Letter('A'..='Z') if case_is_scope => capital,
            Symbol::Letter(_) if case_is_scope => typed.to_ascii_lowercase(),
            _ => typed,
        };
        TextEdit::new(view.lines.range(view.letter_of(index)), letter.into())
    });
    Ok(Some(view.edit(edits)))
}

/// Whether the variable `old` of a section can move to the cell of `new`.
fn check_move(view: &View<'_>, scope: usize, old: char, new: char) -> Answer<()> {
    let obstacle = computed_address(view, scope, old)
        .or_else(|| constant_address(view, scope, [old, new]))
        .or_else(|| left_in_frame(view, scope, old, new))
        .or_else(|| shared_by_chain(view, scope));
    obstacle
        .map_or(Ok(()), |reason| Err(Refusal::Impossible(format!("renaming would move the variable, and {reason}"))))
}

/// `a i. + .` can reach any letter of its frame, and so can a pointer that begins at one.
fn computed_address(view: &View<'_>, scope: usize, old: char) -> Option<String> {
    let (tokens, analysis) = (&view.tokens, &view.analysis);
    let index = (0..tokens.list.len()).find(|&index| match view.name_of(index) {
        Some(Name::Variable { scope: own, letter }) if own == scope => match analysis.operands.use_of(tokens, index) {
            Use::Fetched | Use::Stored => false,
            Use::Escaped if is_passed_by_reference(view, index) => false,
            _ => letter == old || analysis.memory.has_computed_access(),
        },
        _ => false,
    })?;
    Some(format!("line {} computes with the address of `{}`", view.line_number(index), tokens.text(index)))
}

/// Whether a letter is a whole parameter, which the macro only fetches from and stores into.
fn is_passed_by_reference(view: &View<'_>, index: usize) -> bool {
    let tokens = &view.tokens;
    let Some((comma, Symbol::Comma)) = tokens.code(0..index).next_back() else { return false };
    let Some(call) = tokens[comma].partner() else { return false };
    let Some(callee) = view.analysis.routines.called(tokens[call].symbol) else { return false };
    let is_just_the_letter =
        |parameter: std::ops::Range<usize>| parameter.contains(&index) && tokens.code(parameter).count() == 1;
    let Some(position) = tokens.parameters(call).position(is_just_the_letter) else { return false };
    let mut runs = tokens
        .code(tokens.sections[callee.section].tokens.clone())
        .filter(|(_, symbol)| matches!(symbol, Symbol::Parameter(_)));
    runs.all(|(run, _)| match tokens.parameter_number(run) {
        Some(number) if number != position + 1 => true,
        Some(_) => matches!(view.analysis.operands.use_of(tokens, run), Use::Fetched | Use::Stored),
        None => false,
    })
}

/// `0 .` is the main program's `a.`
fn constant_address(view: &View<'_>, scope: usize, letters: [char; 2]) -> Option<String> {
    let frames = Frames::new(&view.tokens, &view.analysis.routines, false);
    let constant = view.analysis.memory.constants.iter().find(|constant| {
        let offset = constant.address.saturating_sub(view.tokens.dialect.first_frame()).max(0);
        let is_their_cell = letters.iter().any(|&letter| alphabet_index(letter) as i64 == offset % FRAME_CELLS);
        frames.runs_at(scope, offset / FRAME_CELLS) && (is_their_cell || constant.used == Use::Indexed)
    })?;
    Some(format!("line {} reaches the letters by the address {}", view.line_number(constant.token), constant.address))
}

/// A frame is not cleared, so one macro can read what another has left in the same letter.
fn left_in_frame(view: &View<'_>, scope: usize, old: char, new: char) -> Option<String> {
    let (scopes, own_name) = (&view.analysis.memory.scopes, view.tokens.sections[scope].letter?);
    for other in view.analysis.routines.macros().map(|defined| defined.section).filter(|&other| other != scope) {
        let other_name = view.tokens.sections[other].letter?;
        for letter in [old, new] {
            let (reader, writer) = if scopes[scope].fetched_first.contains(old) && scopes[other].stored.contains(letter)
            {
                (own_name, other_name)
            } else if scopes[other].fetched_first.contains(letter) && scopes[scope].stored.contains(old) {
                (other_name, own_name)
            } else {
                continue;
            };
            let letter = letter.to_ascii_lowercase();
            return Some(format!(
                "macro {reader} can read what macro {writer} leaves in `{letter}`, since frames are not cleared"
            ));
        }
    }
    None
}

/// Chained programs share the main program's letters.
fn shared_by_chain(view: &View<'_>, scope: usize) -> Option<String> {
    if scope != 0 || view.tokens.dialect != Dialect::Cpm {
        return None;
    }
    if view.tokens.has(|symbol| symbol == Symbol::Chain) {
        return Some("the programs that this one chains to share its memory".into());
    }
    let (workspace, own) = (view.document.workspace, &view.document.path);
    let other =
        workspace.programs_beside(own).into_iter().find(|path| path != own && workspace.chains_to(path, own))?;
    Some(format!("`{}` chains to this program and shares its memory", other.file_name()?.display()))
}
