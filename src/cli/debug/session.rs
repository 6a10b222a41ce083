//! What each command does with the engine.

use std::collections::HashMap;
use std::io;

use super::commands::{Command, HELP};
use super::expression::Expression;
use super::input::ProgramInput;
use super::place;
use super::view::View;
use crate::cli::signals::STEPS_BETWEEN_LOOKS;
use crate::cli::terminal::Terminal;
use crate::debugger::{Debugger, Direction, Ending, Frame, HISTORY_LIMIT, Stop, Stride, Trigger};
use crate::diagnostic::Diagnostic;
use crate::driver::NativePlatform;
use crate::interpreter::{Console, System};

/// The text that answers a command, or why the command did nothing.
type Answer = Result<String, Diagnostic>;

pub struct Session<'a> {
    debugger: Debugger,
    terminal: &'a Terminal,
    input: ProgramInput,
    /// The level of the frame that `up` and `down` have chosen.
    selected: usize,
    /// The letter by which each watchpoint was named, if it was.
    watched_letters: HashMap<usize, char>,
    /// How many bytes this run has written, counting those that `back` has gone behind.
    bytes_shown: u64,
}

impl<'a> Session<'a> {
    pub fn new(debugger: Debugger, terminal: &'a Terminal, input: ProgramInput) -> Self {
        Self { debugger, terminal, input, selected: 0, watched_letters: HashMap::new(), bytes_shown: 0 }
    }

    pub fn view(&self) -> View<'_> {
        View(&self.debugger)
    }

    fn frame(&self) -> Frame {
        self.debugger.frame(self.selected)
    }

    pub fn obey(&mut self, command: &Command) -> Answer {
        match *command {
            Command::Move(direction, stride) => self.travel(direction, stride),
            Command::Finish(_) if self.selected + 1 == self.debugger.depth() => {
                Err(Diagnostic::plain("the main program has no caller").help("`continue` runs it to its end"))
            }
            Command::Finish(direction) => self.travel(direction, Stride::OutOfFrame(self.selected)),
            Command::Run => self.run(),
            Command::Start => {
                self.restart();
                Ok(self.view().stop())
            }
            Command::Break(ref place) => self.add_breakpoint(place.as_deref()),
            Command::Watch(expression) => self.add_watchpoint(expression),
            Command::ListBreakpoints => Ok(self.list_breakpoints()),
            Command::Delete(ref numbers) => self.delete(numbers),
            Command::Print(expression) => self.print(expression),
            Command::Locals => Ok(self.view().letters(&self.frame())),
            Command::Backtrace(count) => Ok(self.view().backtrace(count)),
            Command::Up(_) if self.selected + 1 == self.debugger.depth() => {
                Err(Diagnostic::plain("the outermost frame is selected, so there is none above it"))
            }
            Command::Up(count) => self.select(self.selected.saturating_add(count).min(self.debugger.depth() - 1)),
            Command::Down(_) if self.selected == 0 => {
                Err(Diagnostic::plain("the innermost frame is selected, so there is none below it"))
            }
            Command::Down(count) => self.select(self.selected.saturating_sub(count)),
            Command::Frame(level) => self.select(level.unwrap_or(self.selected)),
            Command::List(line) => self
                .view()
                .listing(self.frame().site, line)
                .ok_or_else(|| Diagnostic::plain("the file is not that long")),
            Command::Help => Ok(HELP.into()),
            Command::Quit => Ok(String::new()),
        }
    }

    fn restart(&mut self) {
        self.debugger.restart();
        self.input.rewind();
        (self.selected, self.bytes_shown) = (0, 0);
    }

    fn run(&mut self) -> Answer {
        self.restart();
        // `continue` would pass over a breakpoint on the very first symbol.
        match self.debugger.breakpoints.at(self.debugger.site()) {
            Some(number) => Ok(self.explain(Stop::Breakpoint(number), Direction::Forward)),
            None => self.travel(Direction::Forward, Stride::Unlimited),
        }
    }

    fn travel(&mut self, direction: Direction, stride: Stride) -> Answer {
        if direction == Direction::Forward && self.debugger.ending().is_some() {
            let help = "`back` goes back from here, and `run` starts it again";
            return Err(Diagnostic::plain("the program has ended, so it cannot go on").help(help));
        }
        let written_before = self.bytes_written();
        self.selected = 0;
        self.debugger.aim(direction, stride);
        let stop = self.run_to_stop();

        // Whoever looks at the program's files now should find all that it has written.
        let flushed = self.with_system(|debugger, system| debugger.flush(system));
        self.terminal.end_run();
        let mut text = String::new();
        if let Err(error) = flushed {
            text += &format!("Output was lost: {error}\n");
        }
        if written_before < self.bytes_shown.min(self.bytes_written()) {
            text += "Output that was written before is not written again.\n";
        }
        self.bytes_shown = self.bytes_shown.max(self.bytes_written());
        Ok(match stop? {
            Some(stop) => text + &self.explain(stop, direction),
            None => text + "Interrupted.\n" + &self.view().stop(),
        })
    }

    fn bytes_written(&self) -> u64 {
        self.debugger.machine().streams.bytes_written
    }

    /// Runs the engine, and feeds it input. `None` means that a signal came first.
    fn run_to_stop(&mut self) -> Result<Option<Stop>, Diagnostic> {
        while !self.terminal.signals.is_pending() {
            match self.with_system(|debugger, system| debugger.run(STEPS_BETWEEN_LOOKS, system)) {
                Some(Stop::NeedsInput(kind)) => self.input.fetch(kind, self.terminal)?,
                Some(stop) => return Ok(Some(stop)),
                None => {}
            }
        }
        Ok(None)
    }

    fn with_system<T>(&mut self, work: impl FnOnce(&mut Debugger, &mut dyn System) -> T) -> T {
        let (mut output, mut trace) = (self.terminal, io::stderr());
        work(&mut self.debugger, &mut Console::new(&mut self.input, &mut output, &mut trace).on(NativePlatform))
    }

    /// Why the program has stopped, and where.
    fn explain(&self, stop: Stop, direction: Direction) -> String {
        let view = self.view();
        let reason = match stop {
            Stop::Arrived | Stop::NeedsInput(_) => String::new(),
            Stop::Breakpoint(number) => format!("Breakpoint {number}, "),
            Stop::Watchpoint { number, store, change } => {
                let verb = if direction == Direction::Forward { "changed" } else { "will change" };
                let change = view.change(change, self.watched_letters.get(&number).copied());
                format!("Watchpoint {number}: the store at {} {verb} {change}.\n", view.place(store))
            }
            Stop::StartOfHistory if self.debugger.time() == 0 => "This is the start of the program.\n".into(),
            Stop::StartOfHistory => format!("The history ends here: it holds the last {HISTORY_LIMIT} symbols.\n"),
            Stop::Ended => {
                return match self.debugger.ending() {
                    Some(Ending::Failed(failure)) => failure.report(&self.debugger.program().context) + &view.stack(),
                    _ => format!("The program has ended.\n{}", view.stack()),
                };
            }
        };
        reason + &view.stop()
    }

    fn select(&mut self, level: usize) -> Answer {
        let outermost = self.debugger.depth() - 1;
        if level > outermost {
            return Err(Diagnostic::plain(format!("there is no frame {level}: the outermost is {outermost}")));
        }
        self.selected = level;
        let frame = self.frame();
        Ok(self.view().frame(&frame) + &self.view().marked_line(frame.site))
    }

    fn print(&self, expression: Expression) -> Answer {
        let (view, frame) = (self.view(), self.frame());
        Ok(match expression {
            Expression::Stack => view.stack(),
            Expression::AddressOf(letter) => format!("&{letter} = {}\n", self.debugger.address_of(letter, &frame)),
            Expression::Cells(selection) => {
                let cells = selection.resolve(&self.debugger, &frame)?;
                selection.letter().map_or_else(|| view.cells(&cells), |letter| view.letter(letter, &frame))
            }
        })
    }

    fn add_breakpoint(&mut self, place: Option<&str>) -> Answer {
        let here = self.frame().site;
        let sites = match place {
            Some(text) => place::sites(text, &self.debugger, self.debugger.program().context.sites[here].place.file())?,
            None => vec![here],
        };
        let number = self.debugger.breakpoints.add(Trigger::Symbols(sites));
        Ok(self.describe(|own| own == number))
    }

    fn add_watchpoint(&mut self, expression: Expression) -> Answer {
        let Expression::Cells(selection) = expression else {
            return Err(Diagnostic::plain("only cells can be watched").help("for instance, `watch n` or `watch 100`"));
        };
        let cells = selection.resolve(&self.debugger, &self.frame())?;
        let number = self.debugger.breakpoints.add(Trigger::Cells(cells));
        self.watched_letters.extend(selection.letter().map(|letter| (number, letter)));
        Ok(self.describe(|own| own == number))
    }

    fn list_breakpoints(&self) -> String {
        let lines = self.describe(|_| true);
        if lines.is_empty() { "There are no breakpoints or watchpoints.\n".into() } else { lines }
    }

    /// A line for each breakpoint or watchpoint whose number is wanted.
    fn describe(&self, is_wanted: impl Fn(usize) -> bool) -> String {
        let wanted = self.debugger.breakpoints.iter().filter(|&(number, _)| is_wanted(number));
        wanted
            .map(|(number, trigger)| self.view().trigger(number, trigger, self.watched_letters.get(&number).copied()))
            .collect()
    }

    fn delete(&mut self, numbers: &[usize]) -> Answer {
        let existing: Vec<usize> = self.debugger.breakpoints.iter().map(|(number, _)| number).collect();
        if let Some(unknown) = numbers.iter().find(|number| !existing.contains(number)) {
            let error = Diagnostic::plain(format!("there is no breakpoint or watchpoint {unknown}"));
            return Err(error.help("`info breakpoints` lists them"));
        }
        for &number in if numbers.is_empty() { &existing } else { numbers } {
            self.debugger.breakpoints.delete(number);
        }
        Ok(String::new())
    }
}
