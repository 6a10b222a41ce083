//! Which compiler is measured.

use std::process::Command;

/// This one, or the one that `MOUSEC_UNDER_TEST` names.
pub fn compiler() -> Command {
    Command::new(std::env::var_os("MOUSEC_UNDER_TEST").unwrap_or(env!("CARGO_BIN_EXE_mousec").into()))
}
