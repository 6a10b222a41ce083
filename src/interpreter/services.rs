//! What the runtime does for compiled code: input, output, tracing and Mouse-2002's functions.

use super::machine::{Machine, show};
use super::streams::Streams;
use super::system::System;
use crate::ir::arithmetic::{bits, double};
use crate::ir::stack::Service;
use crate::ir::{Context, SiteId, Type};
use crate::runtime::decimal::{self, FUNCTIONS, Format};
use crate::runtime::error::Error;
use crate::runtime::streams::{self, Input, Output};
use crate::runtime::trace::TraceLine;

impl Machine {
    /// Pops the operands of a service, which must be on the stack, and pushes its results.
    pub fn serve(
        &mut self,
        context: &Context,
        service: Service,
        site: SiteId,
        system: &mut dyn System,
    ) -> Result<(), Error> {
        let Self { stack, tracing, calculator, streams, .. } = self;
        // No service takes more than two values.
        let takes = service.effect().takes;
        let [x, y] = [1, 2].map(|depth| if depth <= takes { stack.pop().expect("the caller checked") } else { 0 });
        let (cell, format) = (context.cell, calculator.format);
        let mut io = Streams::new(system, streams, stack);
        let result = match service {
            Service::ReadNumber if cell == Type::Double => bits(decimal::read_decimal(&mut io)?),
            Service::ReadNumber => context.cell_bits.wrap(streams::read_integer(&mut io, 10)?),
            Service::ReadByte => cell.cell(io.read()?.map_or(-1, i64::from)),
            Service::WriteNumber => return io.write(show(cell, format, x).as_bytes()),
            Service::WriteByte => return io.write(&[cell.rounded(x) as u8]),
            Service::WriteText(text) => return io.write(context.text(text).as_bytes()),
            Service::Function(index, text) => {
                let results = calculator.call(&mut io, &FUNCTIONS[index], double(y), double(x), context.text(text))?;
                stack.extend(results.into_iter().take(FUNCTIONS[index].leaves).map(bits));
                return Ok(());
            }
            Service::ShowStack => {
                let values: Vec<String> = stack.iter().map(|&value| show(cell, format, value)).collect();
                let before = if io.is_within_line() { "\n" } else { "" };
                let after = if values.is_empty() { "" } else { "\n" };
                return io.write(format!("{before}{}{after}", values.join(" ")).as_bytes());
            }
            Service::SetTracing(on) => {
                *tracing = on;
                return Ok(());
            }
            Service::Reveal { .. } => unreachable!("only code for gdb has it"),
            Service::Trace { .. } if !*tracing => return Ok(()),
            Service::Trace { symbol, hidden } => {
                let visible = &stack[..stack.len().saturating_sub(hidden)];
                let show = |value: i64| show(cell, Format::default(), value);
                let line =
                    TraceLine { place: context.sites[site].place, symbol: context.text(symbol), stack: visible, show };
                return io.trace(&line.to_string());
            }
        };
        stack.push(result);
        Ok(())
    }
}
