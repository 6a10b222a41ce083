//! Where an instruction came from: its symbol, and the calls that it was inlined through.

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{PrimaryMap, entity_impl};

use crate::ir::SiteId;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Origin {
    pub site: SiteId,
    /// The calls between the symbol and the function that now holds the instruction.
    pub inlined: PackedOption<InlineStack>,
}

impl From<SiteId> for Origin {
    fn from(site: SiteId) -> Self {
        Self { site, inlined: None.into() }
    }
}

/// What a call is in the source, and so in a backtrace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    /// `#X`
    Macro,
    /// `%`
    Parameter,
    /// A call that only the compiler makes.
    Hidden,
}

/// One line of a backtrace.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Link {
    /// A call that was inlined.
    Call(Step, SiteId),
    /// Any number of calls, none included, of which no trace is left.
    Removed(Removal),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Removal {
    /// They became jumps.
    TailCalls,
    /// Each was the `%` of a parameter such as `1%`, and `bind` went straight to the one behind it.
    Relays,
}

/// A list of links, innermost first.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct InlineStack(u32);
entity_impl!(InlineStack, "inline_stack");

/// Stacks share their parts, so joining two takes constant time however deep inlining goes.
#[derive(Clone, Copy)]
enum Node {
    One(Link),
    Both { inner: InlineStack, outer: InlineStack },
}

/// All the inline stacks of a program.
#[derive(Default)]
pub struct InlineStacks(PrimaryMap<InlineStack, Node>);

impl InlineStacks {
    pub fn of(&mut self, link: Link) -> InlineStack {
        self.0.push(Node::One(link))
    }

    pub fn join(&mut self, inner: Option<InlineStack>, outer: Option<InlineStack>) -> Option<InlineStack> {
        match (inner, outer) {
            (Some(inner), Some(outer)) => Some(self.0.push(Node::Both { inner, outer })),
            _ => inner.or(outer),
        }
    }

    /// The calls that an instruction was inlined through, innermost first.
    pub fn links(&self, origin: Origin) -> Vec<Link> {
        let mut links = Vec::new();
        let mut waiting = Vec::from_iter(origin.inlined.expand());
        while let Some(stack) = waiting.pop() {
            match self.0[stack] {
                Node::One(link) => links.push(link),
                Node::Both { inner, outer } => waiting.extend([outer, inner]),
            }
        }
        links
    }
}
