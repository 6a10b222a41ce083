//! Compiles the runtime for the machine that mousec will run on, and lists its source files, so
//! that the compiler can embed both.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

#[path = "runtime/recipe.rs"]
mod recipe;

// Never compiled here: this line only leads `cargo fmt` to the runtime.
#[cfg(any())]
#[path = "runtime/lib.rs"]
mod runtime;

fn main() {
    println!("cargo::rerun-if-changed=runtime");
    println!("cargo::rerun-if-env-changed=CLIPPY_ARGS");
    let target = variable("TARGET");
    println!("cargo::rustc-env=MOUSEC_HOST={target}");
    let out = PathBuf::from(variable("OUT_DIR"));

    let mut objects = String::new();
    for part in recipe::Part::ALL {
        if part == recipe::Part::Standalone && !target.contains("linux") {
            continue;
        }
        let status = rustc().args(part.rustc_arguments(&target)).arg(&out).current_dir("runtime").status();
        assert!(status.is_ok_and(|status| status.success()), "cannot compile the runtime's {part:?} part");
        let name = format!("/{}", part.object_name());
        objects += &format!("(Part::{part:?}, include_bytes!(concat!(env!(\"OUT_DIR\"), {name:?}))),\n");
    }
    write(&out.join("host_runtime.rs"), &objects);

    let root = Path::new(&variable("CARGO_MANIFEST_DIR")).join("runtime");
    let mut sources = String::new();
    for path in rust_files(&root) {
        let name = path.strip_prefix(&root).expect("it was found there");
        // The text itself, not its path, so that the result holds wherever the checkout is moved to.
        let text = fs::read_to_string(&path).expect("the runtime's source is readable");
        sources += &format!("({name:?}, {text:?}),\n");
    }
    write(&out.join("runtime_sources.rs"), &sources);
}

/// Under `cargo clippy` this is clippy's driver, which lints the runtime too.
fn rustc() -> Command {
    let rustc = variable("RUSTC");
    match env::var_os("RUSTC_WORKSPACE_WRAPPER").filter(|wrapper| !wrapper.is_empty()) {
        Some(wrapper) => {
            let mut command = Command::new(wrapper);
            command.arg(rustc);
            command
        }
        None => Command::new(rustc),
    }
}

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder).expect("the runtime's folder is readable") {
        let path = entry.expect("the runtime's folder is readable").path();
        if path.is_dir() {
            found.extend(rust_files(&path));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            found.push(path);
        }
    }
    found.sort();
    found
}

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_else(|_| panic!("Cargo sets {name}"))
}

fn write(path: &Path, items: &str) {
    fs::write(path, format!("&[\n{items}]\n")).expect("OUT_DIR is writable");
}
