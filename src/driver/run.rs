//! Running a program that was built in a temporary folder.

use std::io;
use std::path::Path;
use std::process::Command;

use super::output::{Scratch, reason};
use super::{Result, process};
use crate::diagnostic::Diagnostic;

pub fn run(executable: &Path, scratch: Scratch, verbose: bool) -> Result<u8> {
    if verbose {
        process::show(&Command::new(executable));
    }
    start(executable, scratch).map_err(|error| {
        Diagnostic::plain(format!(
            "cannot run the program ({}): set TMPDIR to a folder where programs may run",
            reason(&error)
        ))
    })
}

fn start(executable: &Path, scratch: Scratch) -> io::Result<u8> {
    // The program takes the place of this process, through a file that is already deleted. So it
    // gets every signal itself, and nothing is left behind however it ends.
    #[cfg(target_os = "linux")]
    {
        use std::os::fd::AsRawFd;
        use std::os::unix::process::CommandExt;
        let file = std::fs::File::open(executable)?;
        let name = format!("/proc/self/fd/{}", file.as_raw_fd());
        if Path::new(&name).exists() {
            drop(scratch);
            return Err(Command::new(name).arg0("mouse").exec());
        }
    }
    // Ctrl-C reaches the program too, and takes effect here once the folder is gone.
    let status = Command::new(executable).status();
    drop(scratch);
    Ok(status?.code().map_or(1, |code| code as u8))
}
