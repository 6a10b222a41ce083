//! How to get a missing tool, in the words of the user's own system.

use std::fs;

use super::toolchain::{self, OLDEST};
use crate::target::{System, Target};

/// The command that installs a `rustc` with the source of `core`, for each family of Linux systems.
const RUST_WITH_SOURCE: [(&str, &str); 6] = [
    ("debian 12", "apt-get install rustc-web rust-web-src"),
    ("debian", "apt-get install rustc rust-src"),
    ("fedora", "dnf install rust rust-src"),
    ("arch", "pacman -S rust rust-src"),
    ("alpine", "apk add rust rust-src"),
    ("suse", "zypper install rust rust-src"),
];

/// The command for the system that this text of `/etc/os-release` describes.
fn rust_from_packages(os_release: &str) -> Option<&'static str> {
    let value = |key: &str| {
        let line = os_release.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix('='));
        line.unwrap_or_default().trim_matches(['"', '\''])
    };
    let release = format!("{} {}", value("ID"), value("VERSION_ID"));
    let mut names = [release.as_str(), value("ID")].into_iter().chain(value("ID_LIKE").split(' '));
    names.find_map(|name| RUST_WITH_SOURCE.iter().find(|(family, _)| *family == name)).map(|&(_, command)| command)
}

pub fn runtime(target: Target) -> String {
    let add_target = format!("`rustup target add {target}`");
    if which::which("rustup").is_ok() {
        let update = if toolchain::has_usable_rustc() { "" } else { "`rustup update` and " };
        return format!("the runtime for {target} needs Rust's library for that target: run {update}{add_target}");
    }
    let rustup = if cfg!(windows) { "`winget install Rustlang.Rustup`" } else { "https://rustup.rs" };
    let packages = rust_from_packages(&fs::read_to_string("/etc/os-release").unwrap_or_default());
    let packages = packages.map_or(String::new(), |command| format!("run `{command}`, or "));
    let (major, minor) = OLDEST;
    format!(
        "the runtime for {target} needs rustc {major}.{minor} or later with that target: \
         {packages}install rustup ({rustup}) and run {add_target}"
    )
}

pub fn linker(target: Target) -> String {
    let tool = match target.system {
        System::MacOs if cfg!(target_os = "macos") => "Apple's tools (`xcode-select --install`)",
        System::MacOs => "zig (`pip install ziglang`)",
        System::Windows => "MinGW-w64 or zig",
        System::Linux => "lld or that target's binutils",
    };
    format!("no linker was found for {target}: install {tool}, or name one with --linker")
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_system_gets_its_own_command() {
        for (os_release, command) in [
            ("ID=debian\nVERSION_ID=\"12\"", Some("apt-get install rustc-web rust-web-src")),
            ("VERSION_ID=\"26.04\"\nID_LIKE=debian\nID=ubuntu", Some("apt-get install rustc rust-src")),
            ("ID=\"rocky\"\nID_LIKE=\"rhel centos fedora\"", Some("dnf install rust rust-src")),
            ("ID=nixos", None),
        ] {
            assert_eq!(super::rust_from_packages(os_release), command);
        }
    }
}
