//! What the runtime does for compiled code: input, output, tracing and Mouse-2002's functions.

use super::Interpreter;
use super::console::Streams;
use super::machine::{Machine, show};
use crate::ir::arithmetic::{bits, double};
use crate::ir::stack::Service;
use crate::ir::{SiteId, Type};
use crate::runtime::decimal::{self, FUNCTIONS, Format};
use crate::runtime::error::Error;
use crate::runtime::streams::{self, Input, Output};
use crate::runtime::trace::TraceLine;

impl Interpreter<'_, '_> {
    pub(super) fn serve(&mut self, service: Service, taken: &[i64], site: SiteId) -> Result<(), Error> {
        let (context, Machine { stack, tracing, calculator, .. }) = (&self.program.context, &mut *self.machine);
        let (cell, format) = (context.cell, calculator.format);
        let mut io = Streams(self.console, stack);
        let result = match service {
            Service::ReadNumber if cell == Type::Double => bits(decimal::read_decimal(&mut io)?),
            Service::ReadNumber => streams::read_integer(&mut io, 10)?,
            Service::ReadByte => cell.cell(io.read()?.map_or(-1, i64::from)),
            Service::WriteNumber => return io.write(show(cell, format, taken[0]).as_bytes()),
            Service::WriteByte => return io.write(&[cell.rounded(taken[0]) as u8]),
            Service::WriteText(text) => return io.write(context.text(text).as_bytes()),
            Service::Function(index, text) => {
                let from_top = |depth| taken.iter().rev().nth(depth).map_or(0.0, |&cell| double(cell));
                let results =
                    calculator.call(&mut io, &FUNCTIONS[index], from_top(1), from_top(0), context.text(text))?;
                stack.extend(results.into_iter().take(FUNCTIONS[index].leaves).map(bits));
                return Ok(());
            }
            Service::ShowStack => {
                let values: Vec<String> = stack.iter().map(|&value| show(cell, format, value)).collect();
                let (before, after) =
                    (if io.0.within_line { "\n" } else { "" }, if values.is_empty() { "" } else { "\n" });
                return io.write(format!("{before}{}{after}", values.join(" ")).as_bytes());
            }
            Service::SetTracing(on) => {
                *tracing = on;
                return Ok(());
            }
            Service::Reveal { .. } => unreachable!("only code for a debugger has it"),
            Service::Trace { .. } if !*tracing => return Ok(()),
            Service::Trace { symbol, hidden } => {
                self.console.flush()?;
                let visible = &stack[..stack.len().saturating_sub(hidden)];
                let show = |value: i64| show(cell, Format::default(), value);
                let line =
                    TraceLine { place: context.sites[site].place, symbol: context.text(symbol), stack: visible, show };
                // If the trace cannot be written, there is nowhere left to say so.
                let _ = write!(self.console.trace, "{line}");
                return Ok(());
            }
        };
        self.push(result);
        Ok(())
    }
}
