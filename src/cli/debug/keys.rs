//! One key from the terminal without Enter, which is what `?'` takes in a CP/M program.

use std::io;

use crate::cli::terminal::{Line, Terminal};

/// The terminal is left as it was found.
#[cfg(unix)]
pub fn read(terminal: &Terminal) -> io::Result<Line> {
    use rustix::io::Errno;
    use rustix::termios::{self, LocalModes, OptionalActions, SpecialCodeIndex};

    let input = io::stdin();
    let original = termios::tcgetattr(&input)?;
    let mut settings = original.clone();
    settings.local_modes.remove(LocalModes::ICANON);
    // A read gives up after a tenth of a second, so that a signal is noticed.
    settings.special_codes[SpecialCodeIndex::VMIN] = 0;
    settings.special_codes[SpecialCodeIndex::VTIME] = 1;

    let mut key = [0];
    let outcome = loop {
        if terminal.signals.is_pending() {
            break Ok(Line::Interrupted);
        }
        // After Ctrl-Z and `fg` the settings are the shell's, so they are made each time.
        let read = termios::tcsetattr(&input, OptionalActions::Now, &settings);
        match read.and_then(|()| rustix::io::read(&input, &mut key)) {
            Ok(0) | Err(Errno::INTR) => {}
            Ok(_) if key[0] == original.special_codes[SpecialCodeIndex::VEOF] => break Ok(Line::End),
            Ok(_) => break Ok(Line::Text(key.into())),
            Err(error) => break Err(error.into()),
        }
    };
    termios::tcsetattr(&input, OptionalActions::Now, &original)?;
    if let Ok(Line::Text(echoed)) = &outcome {
        terminal.note_shown(echoed);
    }
    outcome
}

/// Elsewhere the keys come a line at a time.
#[cfg(not(unix))]
pub fn read(terminal: &Terminal) -> io::Result<Line> {
    terminal.program_line("")
}
