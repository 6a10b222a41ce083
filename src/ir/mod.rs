//! The intermediate representation, in its two forms.
//!
//! The parser produces [`stack`] code: Mouse's own operations, in basic blocks. The pass `slots`
//! names every value on the stack, which gives [`ssa`] code. Both share what is defined here.

pub mod arithmetic;
pub mod graph;
pub mod interval;
mod print;
pub mod ssa;
pub mod stack;

use cranelift_entity::{PrimaryMap, entity_impl};

use self::arithmetic::CellBits;
pub use self::arithmetic::Type;
use crate::runtime::abi::{DEFAULT_CALLS, DEFAULT_MEMORY, DEFAULT_STACK};
pub use crate::runtime::abi::{FRAME_CELLS, Fault, Place, TextRange};
use crate::source::Span;
use crate::source::quotation::{self, Quotation};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RoutineId(u32);
entity_impl!(RoutineId, "routine");

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BlockId(u32);
entity_impl!(BlockId, "b");

/// Every routine begins at its first block, and nothing jumps there.
pub const START: BlockId = BlockId(0);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct SiteId(u32);
entity_impl!(SiteId, "site");

/// The symbol that an instruction came from.
#[derive(Clone, Copy)]
pub struct Site {
    pub place: Place,
    pub span: Span,
}

/// A routine at which a run can begin.
#[derive(Clone, Copy)]
pub struct Entry {
    pub routine: RoutineId,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Main,
    /// The main program of another file, which `&name&` goes on with.
    Chained,
    /// A library's function for the macro with this capital letter.
    Export(char),
}

/// What holds for the whole program, and no pass changes.
#[derive(Clone)]
pub struct Context {
    pub cell: Type,
    pub cell_bits: CellBits,
    /// The address of `A` in the main program.
    pub first_frame: i64,
    pub limits: Limits,
    /// Whether a host calls this code, and sees the stack and memory afterwards.
    pub library: bool,
    pub starts_tracing: bool,
    /// Whether `?'` takes a key from a terminal without waiting for Enter.
    pub single_keys: bool,
    pub sites: PrimaryMap<SiteId, Site>,
    /// All strings, one after another.
    pub text: String,
    pub file_names: Vec<String>,
    /// The text of each of those files, for the source line in a run-time error.
    pub file_texts: Vec<String>,
}

impl Context {
    /// The base of the deepest frame that a call may take.
    pub fn last_frame(&self) -> i64 {
        self.first_frame + FRAME_CELLS * self.limits.calls as i64
    }

    /// Whether every letter of every frame is a valid address.
    pub fn frames_fit(&self) -> bool {
        self.last_frame() + FRAME_CELLS <= self.limits.memory as i64
    }

    pub fn text(&self, range: TextRange) -> &str {
        &self.text[range.indices()]
    }

    /// The line of a site, as a run-time error shows it.
    pub fn quotation(&self, site: SiteId) -> Quotation {
        let Site { place, span, .. } = self.sites[site];
        Quotation::of(&self.file_texts[place.file()], span.range())
    }

    /// The `#X` or the `%` at a site, as a list of callers shows it.
    pub fn call_symbol(&self, site: SiteId) -> String {
        let Site { place, span, .. } = self.sites[site];
        quotation::call_symbol(&self.file_texts[place.file()][span.range()])
    }
}

/// The sizes past which a program stops with an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Cells of memory.
    pub memory: u64,
    /// Values on the stack.
    pub stack: u64,
    /// Nested calls.
    pub calls: u64,
}

impl Limits {
    /// No limit may be higher, which keeps all sums and products of limits within 64 bits.
    pub(crate) const HIGHEST: u64 = 1 << 36;
}

impl Default for Limits {
    fn default() -> Self {
        Self { memory: DEFAULT_MEMORY, stack: DEFAULT_STACK, calls: DEFAULT_CALLS }
    }
}

/// What a routine was in the source. At most one of each kind is active per nested call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// A main program, or a library's way into a macro. It never returns.
    Entry,
    Macro,
    /// The first few operations of a macro, split from the rest.
    Head,
    Parameter,
    /// Runs the parameter with a given number.
    Dispatcher,
}

/// The name and origin of a routine.
#[derive(Clone)]
pub struct Heading {
    pub name: String,
    pub kind: Kind,
    pub site: SiteId,
}
