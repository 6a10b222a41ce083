//! The line that tracing writes for each operation.

use core::fmt::{self, Display, Formatter};

use super::abi::Place;

/// How many values of a deep stack are shown.
const SHOWN: usize = 8;

/// One line of a trace, with its line break. `show` turns a cell into something printable.
pub struct TraceLine<'a, C, F> {
    pub place: Place,
    pub symbol: &'a str,
    pub stack: &'a [C],
    pub show: F,
}

impl<C: Copy, D: Display, F: Fn(C) -> D> Display for TraceLine<'_, C, F> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (line, column) = (self.place.line(), self.place.column());
        write!(f, "{line:>4}:{column:<4} {:<12} [", self.symbol)?;
        let hidden = self.stack.len().saturating_sub(SHOWN);
        if hidden > 0 {
            write!(f, "({} more) ", hidden as u64)?;
        }
        for (index, &cell) in self.stack[hidden..].iter().enumerate() {
            let gap = if index > 0 { " " } else { "" };
            write!(f, "{gap}{}", (self.show)(cell))?;
        }
        f.write_str("]\n")
    }
}
