//! The example game, which needs single keys and 16-bit cells.

use std::fs;

use mousec::{CellBits, Dialect, Limits, Program};
use snapbox::{Data, assert_data_eq};

use crate::support::dialogue::Dialogue;
use crate::support::{Folder, MOUSEC, Outcome, cases, project};

fn with_game() -> Folder {
    Folder::with("cellar.mse", fs::read(project("examples/game/cellar.mse")).unwrap())
}

#[test]
fn a_recorded_game_is_the_same_interpreted_and_compiled() {
    let folder = with_game();
    let keys = fs::read(project("tests/examples/cellar.in")).unwrap();
    let source = folder.read("cellar.mse");
    let program =
        Program::parse_with_cell_bits("cellar.mse", &source, Dialect::Cpm, Limits::default(), CellBits::Sixteen);
    let interpreted = Outcome::from(program.unwrap().interpret(&keys, cases::STEPS));
    for level in ["-O0", "-O2"] {
        assert_eq!(folder.run(MOUSEC, &["run", level, "--cell-bits", "16", "cellar.mse"], &keys), interpreted);
    }
    assert_data_eq!(interpreted.quiet(), Data::read_from(&project("tests/examples/cellar.out"), None).raw());
}

#[test]
fn the_game_answers_each_key_on_a_terminal() {
    let folder = with_game();
    let mut terminal = Dialogue::on_terminal(&folder, &format!("{MOUSEC} run --cell-bits 16 cellar.mse"));
    terminal.expect("Which cellar").say("1970\r").expect("cheese: 3.");
    terminal.say("d").expect("cheese: 2.").say("d").expect("cheese: 1.").say("s").expect("Cheese!");
}

#[test]
fn the_game_asks_for_its_narrow_cells() {
    assert_eq!(with_game().mousec(&["run", "cellar.mse"]).quiet(), "This game needs --cell-bits 16.\n");
}
