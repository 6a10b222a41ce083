//! One routine while it is being parsed: its blocks so far, and its open brackets.
//!
//! `[ ]` and `( )` each pair on their own, so each kind has its own stack. That is all it takes to
//! compile brackets that cross.

use crate::diagnostic::Diagnostic;
use crate::ir::stack::{EXPRESSION_LENGTH, EXPRESSION_WAITING, Exit, Instruction, Op, Routine, Store};
use crate::ir::{BlockId, Heading, Kind, START, SiteId, Type};
use crate::source::Span;
use crate::warning::Warning;

pub struct Draft {
    routine: Routine,
    current: BlockId,
    conditions: Vec<Condition>,
    loops: Vec<Loop>,
}

struct Condition {
    opened: Span,
    /// Where to go on at the next `|` or `]`.
    next: BlockId,
    has_else: bool,
}

struct Loop {
    opened: Span,
    top: BlockId,
    after: BlockId,
}

/// What is wrong with a bracket. The draft stays usable either way.
type Outcome = Result<(), Diagnostic>;

impl Draft {
    pub fn new(heading: Heading) -> Self {
        Self { routine: Routine::new(heading), current: START, conditions: Vec::new(), loops: Vec::new() }
    }

    pub fn heading(&self) -> &Heading {
        &self.routine.heading
    }

    pub fn open_brackets(&self) -> usize {
        self.conditions.len() + self.loops.len()
    }

    pub fn push(&mut self, op: Op, site: SiteId) {
        self.routine.blocks[self.current].code.push(Instruction { op, site, counted: true });
    }

    /// Ends the current block, and goes on in `next`.
    fn leave(&mut self, exit: Exit, site: SiteId, next: BlockId) {
        let block = &mut self.routine.blocks[self.current];
        (block.exit, block.exit_site, self.current) = (exit, site, next);
    }

    /// Ends the current block with an exit that never falls through.
    pub fn stop(&mut self, exit: Exit, site: SiteId) {
        let unreachable = self.routine.add_block(site);
        self.leave(exit, site, unreachable);
    }

    /// Falls through if the top of the stack is positive, and else goes to `otherwise`.
    fn test(&mut self, otherwise: BlockId, site: SiteId) {
        let then = self.routine.add_block(site);
        self.leave(Exit::Branch([then, otherwise]), site, then);
    }

    /// `[`
    pub fn open_condition(&mut self, opened: Span, site: SiteId) {
        let next = self.routine.add_block(site);
        self.test(next, site);
        self.conditions.push(Condition { opened, next, has_else: false });
    }

    /// `|`
    pub fn otherwise(&mut self, span: Span, site: SiteId) -> Outcome {
        let Some(Condition { opened, next, has_else }) = self.conditions.pop() else {
            return Err(self.stray(span, "|", "["));
        };
        if has_else {
            self.stop(Exit::Jump(next), site);
            self.conditions.push(Condition { opened, next, has_else });
            return Err(Warning::ExtraElse
                .at(span, "this condition already has a `|`")
                .help("what follows it never runs"));
        }
        let end = self.routine.add_block(site);
        self.leave(Exit::Jump(end), site, next);
        self.conditions.push(Condition { opened, next: end, has_else: true });
        Ok(())
    }

    /// `]`
    pub fn close_condition(&mut self, span: Span, site: SiteId) -> Outcome {
        let Some(Condition { opened, next, .. }) = self.conditions.pop() else {
            let warning = Warning::StrayBracket.at(span, "this `]` has no `[`");
            return Err(warning.fix("remove it: it does nothing", [(span, String::new())]));
        };
        self.leave(Exit::Jump(next), site, next);
        crossing(span, self.loops.last().is_some_and(|inner| inner.opened > opened))
    }

    /// `(`
    pub fn open_loop(&mut self, opened: Span, site: SiteId) {
        let (top, after) = (self.routine.add_block(site), self.routine.add_block(site));
        self.leave(Exit::Jump(top), site, top);
        self.loops.push(Loop { opened, top, after });
    }

    /// `^`
    pub fn leave_loop(&mut self, span: Span, site: SiteId) -> Outcome {
        let after = self.loops.last().ok_or_else(|| self.stray(span, "^", "("))?.after;
        self.test(after, site);
        Ok(())
    }

    /// `&cont`
    pub fn continue_loop(&mut self, span: Span, site: SiteId) -> Outcome {
        let top = self.loops.last().ok_or_else(|| self.stray(span, "&cont", "("))?.top;
        self.stop(Exit::Jump(top), site);
        Ok(())
    }

    /// `)`
    pub fn close_loop(&mut self, span: Span, site: SiteId) -> Outcome {
        let Loop { opened, top, after } = self.loops.pop().ok_or_else(|| self.stray(span, ")", "("))?;
        self.leave(Exit::Jump(top), site, after);
        crossing(span, self.conditions.last().is_some_and(|inner| inner.opened > opened))
    }

    fn stray(&self, span: Span, symbol: &str, opener: &str) -> Diagnostic {
        let error = Diagnostic::error(span, format!("this `{symbol}` has no open `{opener}`"));
        match self.heading().kind {
            Kind::Parameter => error.help(format!("the `{opener}` must be in the same parameter")),
            Kind::Macro => error.help(format!("the `{opener}` must be in the same macro")),
            _ => error,
        }
    }

    /// An error for each bracket that is still open.
    pub fn unclosed(&self) -> impl Iterator<Item = Diagnostic> + use<> {
        let error = |span, open, close| {
            Diagnostic::error(span, format!("this `{open}` is never closed")).help(format!("add a `{close}`"))
        };
        let conditions = self.conditions.iter().map(|condition| error(condition.opened, '[', ']'));
        conditions.chain(self.loops.iter().map(|cycle| error(cycle.opened, '(', ')'))).collect::<Vec<_>>().into_iter()
    }

    pub fn finish(mut self, exit: Exit, site: SiteId, cell: Type) -> Routine {
        self.leave(exit, site, START);
        if self.heading().kind == Kind::Parameter && is_expression(&self.routine, cell) {
            self.routine.is_expression = true;
            for instruction in &mut self.routine.blocks[START].code {
                instruction.counted = false;
            }
        }
        self.routine
    }
}

fn crossing(span: Span, crosses: bool) -> Outcome {
    if !crosses {
        return Ok(());
    }
    Err(Warning::CrossedBrackets.at(span, "`[ ]` and `( )` cross here").help("each kind of bracket pairs on its own"))
}

/// Whether a parameter is a short calculation of one value, given that each `%` in it yields one.
fn is_expression(routine: &Routine, cell: Type) -> bool {
    let block = &routine.blocks[START];
    if routine.blocks.len() > 1 || block.code.len() > EXPRESSION_LENGTH {
        return false;
    }
    let mut height = 0;
    for (index, instruction) in block.code.iter().enumerate() {
        match instruction.op {
            Op::Number(_) | Op::Address(..) => height += 1,
            Op::Fetch(Store::Memory) | Op::Unary(_) if height >= 1 => {}
            Op::Binary(_) | Op::Compare(_) if height >= 2 => height -= 1,
            Op::Parameter if block.parameter_number(index, cell).is_some() && height <= EXPRESSION_WAITING + 1 => {}
            _ => return false,
        }
    }
    height == 1
}
