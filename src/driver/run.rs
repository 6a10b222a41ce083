//! Running a program that was just built.

use std::io;
use std::path::Path;
use std::process::Command;

use super::output::{self, Destination, Product, Scratch, reason};
use super::process;
use super::result::Result;
use crate::diagnostic::Diagnostic;

/// Runs an executable as a process called `name`, and gives its exit status.
pub fn run(executable: Vec<u8>, name: &str, verbose: bool) -> Result<u8> {
    // This returns only where the system refuses it.
    #[cfg(target_os = "linux")]
    let _ = run_from_memory(&executable, name, verbose);

    let scratch = Scratch::new()?;
    let path = scratch.path().join(format!("{name}{}", std::env::consts::EXE_SUFFIX));
    let destination = Destination::new(Some(path.clone()), Vec::new())?;
    output::write_all(&[Product { destination, bytes: executable, is_executable: true }])?;
    run_file(&path, scratch, verbose).map_err(|error| {
        Diagnostic::plain(format!(
            "cannot run the program ({}): set TMPDIR to a folder where programs may run",
            reason(&error)
        ))
    })
}

/// The program takes the place of this process, from a file that exists only in memory. So it gets
/// every signal itself, and nothing is left behind however it ends.
#[cfg(target_os = "linux")]
fn run_from_memory(executable: &[u8], name: &str, verbose: bool) -> io::Result<()> {
    use std::io::Write;
    use std::os::fd::AsRawFd;
    use std::os::unix::process::CommandExt;

    // The file stays open across `exec`, because an emulator opens the path only afterwards.
    let mut file = std::fs::File::from(rustix::fs::memfd_create("mouse", rustix::fs::MemfdFlags::empty())?);
    file.write_all(executable)?;
    let mut command = Command::new(format!("/proc/self/fd/{}", file.as_raw_fd()));
    if verbose {
        process::show(&command);
    }
    // The runtime names the process after its first argument.
    Err(command.arg0(name).exec())
}

fn run_file(path: &Path, scratch: Scratch, verbose: bool) -> io::Result<u8> {
    let mut command = Command::new(path);
    if verbose {
        process::show(&command);
    }
    // Ctrl-C reaches the program too, and takes effect here once the folder is gone.
    let status = command.status();
    drop(scratch);
    Ok(status?.code().map_or(1, |code| code as u8))
}
