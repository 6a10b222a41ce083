//! The engine on a system that lives in memory, as a browser's would.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::ffi::CStr;
use std::rc::Rc;

use super::Direction::{Backward, Forward};
use super::*;
use crate::front;
use crate::interpreter::{Activation, Platform, Reading};
use crate::ir::stack::Store;
use crate::runtime::decimal::FUNCTIONS;
use crate::runtime::decimal::platform::{LocalTime, Mode, OpenFile, Stream};
use crate::runtime::error::Cause;
use crate::source::{SourceFile, Sources};

/// Its clock moves each time that it is read, and all its files write to one log.
#[derive(Default)]
struct World {
    input: VecDeque<u8>,
    input_has_ended: bool,
    output: Vec<u8>,
    trace: String,
    file_log: Rc<RefCell<Vec<u8>>>,
    ticks: i64,
}

impl System for World {
    fn read(&mut self) -> Result<Reading, Cause> {
        let otherwise = if self.input_has_ended { Reading::End } else { Reading::NotYet };
        Ok(self.input.pop_front().map_or(otherwise, Reading::Byte))
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Cause> {
        self.output.extend(bytes);
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Cause> {
        Ok(())
    }

    fn trace(&mut self, line: &str) {
        self.trace += line;
    }

    fn platform(&mut self) -> &mut dyn Platform {
        self
    }
}

impl Platform for World {
    fn open(&mut self, name: &CStr, _: Mode) -> Result<Stream, Cause> {
        self.file_log.borrow_mut().extend([b"<", name.to_bytes(), b">"].concat());
        Ok(Box::new(LoggedFile(self.file_log.clone())))
    }

    fn unix_seconds(&mut self) -> i64 {
        self.ticks += 1;
        self.ticks
    }

    fn local_time(&mut self) -> LocalTime {
        LocalTime { second: self.unix_seconds() as i32, ..LocalTime::default() }
    }

    fn entropy(&mut self) -> u64 {
        self.unix_seconds().cast_unsigned()
    }
}

struct LoggedFile(Rc<RefCell<Vec<u8>>>);

impl OpenFile for LoggedFile {
    fn read(&mut self) -> Result<Option<u8>, Cause> {
        Ok(None)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Cause> {
        self.0.borrow_mut().extend(bytes);
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Cause> {
        Ok(())
    }

    fn rewind(&mut self) {}

    fn close(self: Box<Self>) -> Result<(), Cause> {
        Ok(())
    }
}

impl World {
    fn with_input(input: &str) -> Self {
        Self { input: input.bytes().collect(), input_has_ended: true, ..Self::default() }
    }

    /// All that a program has done to it.
    fn effects(&self) -> (Vec<u8>, String, Vec<u8>, i64, usize) {
        (self.output.clone(), self.trace.clone(), self.file_log.borrow().clone(), self.ticks, self.input.len())
    }
}

fn load(dialect: Dialect, text: &str) -> Debugger {
    let file = |name: &str, text: &str| SourceFile::decode(name, text.as_bytes(), None);
    let mut sources = Sources::from_iter([file("p", text).unwrap()]);
    let options = front::Options { dialect, ..Default::default() };
    let parsed = front::parse(&mut sources, options, &mut |name| file(name, "A. ! #G; $ $G 4 b: @"));
    Debugger::new(parsed.program.expect(text), dialect)
}

fn go(debugger: &mut Debugger, world: &mut World, direction: Direction, stride: Stride) -> Stop {
    debugger.aim(direction, stride);
    debugger.run(u64::MAX, world).unwrap()
}

#[derive(Clone, PartialEq)]
struct State {
    stack: Vec<i64>,
    activations: Vec<Activation>,
    cells: [Vec<(u64, i64)>; 2],
    bytes_written: u64,
}

fn state(machine: &Machine) -> State {
    let cells = [Store::Memory, Store::Array].map(|store| {
        let cells = machine.cells(store);
        cells.in_use(0..u64::MAX).map(|address| (address, cells.get(address))).collect()
    });
    let (stack, activations) = (machine.stack.clone(), machine.activations.clone());
    State { stack, activations, cells, bytes_written: machine.streams.bytes_written }
}

/// Steps to the end, back to the start and to the end again. Every state must come back, and the world must
/// see just what it sees of one plain run.
fn there_and_back(dialect: Dialect, text: &str, input: &str) {
    let (mut debugger, mut world) = (load(dialect, text), World::with_input(input));
    let mut states = vec![state(&debugger.machine)];
    while debugger.ending().is_none() {
        go(&mut debugger, &mut world, Forward, Stride::Symbols(1));
        states.push(state(&debugger.machine));
    }
    for expected in states.iter().rev().skip(1) {
        assert_eq!(go(&mut debugger, &mut world, Backward, Stride::Symbols(1)), Stop::Arrived, "{text}");
        assert!(state(&debugger.machine) == *expected, "{text}: going back to symbol {}", debugger.time());
    }
    assert_eq!(go(&mut debugger, &mut world, Backward, Stride::Symbols(1)), Stop::StartOfHistory);
    for expected in &states[1..] {
        go(&mut debugger, &mut world, Forward, Stride::Symbols(1));
        assert!(state(&debugger.machine) == *expected, "{text}: going on to symbol {}", debugger.time());
    }

    let mut plain = World::with_input(input);
    let outcome = Interpreter::new(&debugger.program, &mut Machine::default(), &mut plain).run(u64::MAX);
    assert_eq!(world.effects(), plain.effects(), "{text}");
    assert_eq!(matches!(debugger.ending(), Some(Ending::Finished)), outcome.is_ok(), "{text}");
}

#[test]
fn every_kind_of_symbol_can_be_undone_and_redone() {
    let recursion = "1 2 3 4 5 ? n: #F,n.,7 9000:; ! ?' !' $ $F 2% 3% 1% 1 < [ 1 | 1% #F,1% 1 -,2%; * ] @";
    for prefix in ["", "{ "] {
        there_and_back(Dialect::Mouse83, &format!("{prefix}{recursion}"), "3 x");
        there_and_back(Dialect::Mouse83, &format!("{prefix}3 i: ( i. ^ i. ! i. 1 - i: ) \"!\" 5 0 /"), "");
        there_and_back(Dialect::Cpm, &format!("{prefix}1 2 3 4 5 A: #F,&next&; $ $F 6 a: 1% @"), "");
        there_and_back(Dialect::Mouse2002, &format!("{prefix}1 2 3 4 5 &clrstk ( i. 1 + i: i. 3 < ^ &cont )"), "");
    }
    there_and_back(Dialect::Mouse79, "X 5 = #A,X.; ! $A Y %A = Y. @ $$", "");
}

#[test]
fn every_function_can_be_undone_and_redone() {
    for function in FUNCTIONS {
        assert!(function.takes.max(function.leaves) <= record::REACH, "{}", function.name);
        let text = if function.name == "f\"" { " text\"" } else { "" };
        for operands in ["9 8 7 6 1", "0", ""] {
            let program = format!("1 1 &fopen {operands} ( &{}{text} 0 ^ ) 5", function.name);
            there_and_back(Dialect::Mouse2002, &program.replace("&cont", "0 ^ &cont"), "17");
        }
    }
}

#[test]
fn new_symbols_after_going_back_find_the_world_as_the_newest_left_it() {
    let text = "0 1 &fopen 2 &fix &rand ! &time 0 &f! ? ! 0 &fix &rand 9 * ! &sec 0 &f! ? !";
    let mut plain = World::with_input("1 2");
    go(&mut load(Dialect::Mouse2002, text), &mut plain, Forward, Stride::Unlimited);
    let (mut debugger, mut world) = (load(Dialect::Mouse2002, text), World::with_input("1 2"));
    while go(&mut debugger, &mut world, Forward, Stride::Symbols(3)) != Stop::Ended {
        go(&mut debugger, &mut world, Backward, Stride::Symbols(2));
    }
    assert_eq!(world.effects(), plain.effects());
    assert_eq!(*world.file_log.borrow(), b"<mouse.000>2.003");
}

#[test]
fn a_run_pauses_for_input_even_in_the_middle_of_a_number() {
    let (mut debugger, mut world) = (load(Dialect::Cpm, "? ? ?' ?'"), World::default());
    debugger.aim(Forward, Stride::Unlimited);
    let mut kinds = Vec::new();
    for byte in " 12 -345 \r\nx".bytes() {
        let Some(Stop::NeedsInput(kind)) = debugger.run(100, &mut world) else { panic!("it should wait") };
        kinds.push(kind);
        world.input.push_back(byte);
    }
    world.input_has_ended = true;
    assert_eq!(debugger.run(100, &mut world), Some(Stop::Ended));
    assert_eq!(debugger.machine.stack, [12, -345, 120, -1]);
    assert_eq!(kinds, [vec![InputKind::Line; 11], vec![InputKind::Key]].concat());
}

#[test]
fn a_goal_outlasts_a_run_of_a_given_length() {
    let (mut debugger, mut world) = (load(Dialect::Mouse83, "#F; 1 $ $F 2 3 4 5 @"), World::default());
    debugger.aim(Forward, Stride::OverCalls(2));
    assert_eq!((debugger.run(4, &mut world), debugger.time()), (None, 4));
    assert_eq!((debugger.run(4, &mut world), debugger.time()), (Some(Stop::Arrived), 7));
}

#[test]
fn a_symbol_that_leads_back_to_itself_is_still_one_step() {
    for text in ["( )", "#F; $ $F #F; @"] {
        let (mut debugger, mut world) = (load(Dialect::Mouse83, text), World::default());
        assert_eq!(go(&mut debugger, &mut world, Forward, Stride::Symbols(5)), Stop::Arrived);
        assert!(debugger.depth() <= 6);
    }
}

#[test]
fn the_history_keeps_the_latest_symbols() {
    let (mut debugger, mut world) = (load(Dialect::Mouse83, "( i. 1 + i: )"), World::default());
    go(&mut debugger, &mut world, Forward, Stride::Symbols(1000));
    let earliest = state(&debugger.machine);
    go(&mut debugger, &mut world, Forward, Stride::Symbols(HISTORY_LIMIT as u64));
    assert_eq!(go(&mut debugger, &mut world, Backward, Stride::Unlimited), Stop::StartOfHistory);
    assert_eq!(debugger.time(), 1000);
    assert!(state(&debugger.machine) == earliest);
}

/// The lines and columns at which a run stops for a breakpoint.
fn stops(text: &str, location: Location) -> String {
    let (mut debugger, mut world) = (load(Dialect::Mouse83, text), World::default());
    let sites = debugger.resolve(location);
    debugger.breakpoints.add(Trigger::Symbols(sites));
    let mut places = Vec::new();
    while go(&mut debugger, &mut world, Forward, Stride::Unlimited) != Stop::Ended {
        let place = debugger.program.context.sites[debugger.site()].place;
        places.push(format!("{}:{}", place.line(), place.column()));
    }
    places.join(" ")
}

#[test]
fn a_line_stops_each_time_that_control_comes_to_it() {
    for (text, expected) in [
        ("1\n2 3 +", "2:1"),
        ("1\n~ nothing\n\n3", "4:1"),
        ("2 i:\n( i. ^ i. 1 - i: )", "2:3 2:3 2:3"),
        ("1\n1 i: ( i. ^\ni. 1 - i: )", "2:1 2:8 2:8"),
        ("0 [ 1\n| 2 ]", "2:3"),
        ("1\n1 i: ( i. ^ 0 i: )", "2:1 2:8 2:8"),
        ("0 [ 1\n] 2", "2:3"),
        ("1 i: ( i. ^ 0 i:\n)", "2:1"),
        ("1\n#F,2; 3 $\n$F 1% 1% @", "2:1"),
        ("#F,\n2; $\n$F 1% 1% @", "2:1 2:1 2:4"),
        ("#F; #F;\n$F\n1 @", "3:1 3:1"),
    ] {
        assert_eq!(stops(text, Location::Line { file: 0, line: 2 }), expected, "{text}");
    }
}

#[test]
fn a_column_names_the_symbol_that_covers_it_or_the_next() {
    for (column, expected) in [(3, "1:3"), (5, "1:3"), (6, "1:8"), (9, "")] {
        assert_eq!(stops("1 234  +\n5", Location::Symbol { file: 0, line: 1, column }), expected);
    }
}

#[test]
fn a_macro_stops_once_for_each_call_of_its_last_definition() {
    assert_eq!(stops("#F; #f; $\n$F 1 @\n$f ( 0 ^ ) @", Location::Macro('F')), "3:4 3:4");
}
