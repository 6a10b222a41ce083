//! The symbols that become plain operations, strings and Mouse-2002's functions among them.

use super::Parser;
use crate::front::Dialect;
use crate::front::lexer::{Lexer, Symbol, alphabet_index, printed};
use crate::ir::arithmetic::{self, Relation, Unary};
use crate::ir::stack::{Base, Op, Service, Store};
use crate::ir::{SiteId, TextRange};
use crate::runtime::decimal::{Body, FUNCTIONS, Primitive};
use crate::source::Span;
use crate::warning::Warning;

impl Parser<'_> {
    pub(super) fn operation(&mut self, symbol: Symbol, span: Span, site: SiteId) {
        let op = match symbol {
            Symbol::Number(value) => Op::Number(self.builder.options.cell_bits.wrap(value)),
            Symbol::Letter(letter) => {
                let base = if self.builder.options.dialect.is_global(letter) { Base::Zero } else { Base::Frame };
                Op::Address(base, alphabet_index(letter) as i64)
            }
            Symbol::Binary(binary) => Op::Binary(binary),
            Symbol::Compare(relation) => Op::Compare(relation),
            Symbol::Negate => Op::Unary(Unary::Negate),
            Symbol::Fetch => Op::Fetch(Store::Memory),
            Symbol::Store => Op::Store(Store::Memory),
            Symbol::StoreAddressFirst => {
                self.draft.push(Op::SWAP, site);
                return self.draft.push(Op::Store(Store::Memory), site);
            }
            Symbol::ReadNumber => Op::Service(Service::ReadNumber),
            Symbol::ReadByte => Op::Service(Service::ReadByte),
            Symbol::WriteNumber => Op::Service(Service::WriteNumber),
            Symbol::WriteByte => Op::Service(Service::WriteByte),
            Symbol::SetTracing(on) => {
                self.unit.can_trace |= on;
                Op::Service(Service::SetTracing(on))
            }
            Symbol::Text => Op::Service(Service::WriteText(self.string(span))),
            Symbol::Function(index) => return self.function(index, span, site),
            _ => unreachable!("the other symbols are not plain operations"),
        };
        self.draft.push(op, site);
    }

    /// The string in the symbol at `span`.
    fn string(&mut self, span: Span) -> TextRange {
        let text = printed(&self.source.text[span.range()]);
        if self.source.encoding_guessed
            && !text.is_ascii()
            && !std::mem::replace(&mut self.unit.warned_of_encoding, true)
        {
            let warning =
                Warning::GuessedEncoding.at(span, "the file is not UTF-8, so this string was read as Windows-1252");
            self.report(warning.help("save the file as UTF-8, or name its encoding with --encoding"));
        }
        self.builder.text(&text)
    }

    fn function(&mut self, index: usize, span: Span, site: SiteId) {
        let function = &FUNCTIONS[index];
        let op = match function.body {
            Body::Constant(value) => Op::Number(arithmetic::bits(value)),
            Body::Shuffle(order) => Op::Shuffle { takes: function.takes, order },
            Body::Runtime { .. } => Op::Service(Service::Function(index, self.string(span))),
            Body::Mouse(definition) => {
                let mut lexer = Lexer::new(definition, Dialect::Mouse2002, None);
                while let Some((symbol, _)) = lexer.next() {
                    if !symbol.is_trivia() {
                        self.operation(symbol, span, site);
                    }
                }
                return;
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
