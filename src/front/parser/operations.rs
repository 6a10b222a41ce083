//! The symbols that become plain operations, strings and Mouse-2002's functions among them.

use super::Parser;
use crate::diagnostic::Diagnostic;
use crate::front::Dialect;
use crate::front::lexer::{Lexer, Symbol};
use crate::ir::arithmetic::{self, Relation, Unary};
use crate::ir::stack::{Op, Service, Store};
use crate::ir::{SiteId, TextRange};
use crate::runtime::decimal::{Body, FUNCTIONS, Primitive};
use crate::source::Span;

impl Parser<'_> {
    pub(super) fn operation(&mut self, symbol: Symbol, span: Span, site: SiteId) {
        match symbol {
            Symbol::Op(op) => {
                self.unit.note(&op);
                self.draft.push(op, site);
            }
            Symbol::Text(text) => {
                let text = self.string(&text, span);
                self.draft.push(Op::Service(Service::WriteText(text)), site);
            }
            Symbol::StoreAddressFirst => {
                self.unit.has_equals = true;
                self.draft.push(Op::SWAP, site);
                self.draft.push(Op::Store(Store::Memory), site);
            }
            Symbol::Function(index, text) => self.function(index, &text, span, site),
            _ => unreachable!("the other symbols are not plain operations"),
        }
    }

    fn string(&mut self, text: &str, span: Span) -> TextRange {
        if self.source.encoding_guessed
            && !text.is_ascii()
            && !std::mem::replace(&mut self.unit.warned_of_encoding, true)
        {
            let warning = Diagnostic::warning(span, "the file is not UTF-8, so this string was read as Windows-1252");
            self.report(warning.help("save the file as UTF-8, or name its encoding with --encoding"));
        }
        self.builder.text(text)
    }

    fn function(&mut self, index: usize, text: &str, span: Span, site: SiteId) {
        let function = &FUNCTIONS[index];
        let op = match function.body {
            Body::Constant(value) => Op::Number(arithmetic::bits(value)),
            Body::Shuffle(order) => Op::Shuffle { takes: function.takes, order },
            Body::Runtime { .. } => Op::Service(Service::Function(index, self.string(text, span))),
            Body::Mouse(definition) => {
                let mut lexer = Lexer::new(definition, span.file, Dialect::Mouse2002);
                loop {
                    match lexer.next().0 {
                        Symbol::EndOfText => return,
                        symbol => self.operation(symbol, span, site),
                    }
                }
            }
            Body::Primitive(primitive) => match primitive {
                Primitive::ClearStack => Op::ClearStack,
                Primitive::LessOrEqual => Op::Compare(Relation::LessOrEqual),
                Primitive::GreaterOrEqual => Op::Compare(Relation::GreaterOrEqual),
                Primitive::NotEqual => Op::Compare(Relation::NotEqual),
                Primitive::Absolute => Op::Unary(Unary::Absolute),
                Primitive::Truncate => Op::Unary(Unary::Truncate),
                Primitive::Round => Op::Unary(Unary::Round),
                Primitive::SquareRoot => Op::Unary(Unary::SquareRoot),
                Primitive::ArrayStore => Op::Store(Store::Array),
                Primitive::ArrayFetch => Op::Fetch(Store::Array),
                Primitive::Exit => {
                    self.trace(site, 0);
                    return self.end_program(site);
                }
                Primitive::Continue => {
                    self.trace(site, 0);
                    let outcome = self.draft.continue_loop(span, site);
                    return self.check(outcome);
                }
            },
        };
        self.draft.push(op, site);
    }
}
