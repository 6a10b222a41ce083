//! Compiles the runtime for the machine that mousec will run on, and lists its source files, so
//! that the compiler can embed both.
//!
//! If `MOUSEC_EMBED` names a cache of runtimes, all that it holds for this source is embedded too.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, thread};

use self::recipe::Part;

#[allow(dead_code, reason = "only the driver stores objects")]
#[path = "runtime/recipe.rs"]
mod recipe;

// Never compiled here: this line only leads `cargo fmt` to the runtime.
#[cfg(any())]
#[path = "runtime/lib.rs"]
mod runtime;

/// The systems on which the interpreter can find `errno`.
const SYSTEMS: [&str; 10] =
    ["linux", "windows", "macos", "android", "freebsd", "netbsd", "openbsd", "dragonfly", "illumos", "solaris"];

fn main() {
    if let Err(message) = run() {
        for line in message.lines() {
            println!("cargo::error={line}");
        }
    }
}

fn run() -> Result<(), String> {
    println!("cargo::rerun-if-changed=runtime");
    println!("cargo::rerun-if-env-changed=CLIPPY_ARGS");
    println!("cargo::rerun-if-env-changed=MOUSEC_EMBED");
    println!("cargo::rerun-if-env-changed=MOUSEC_LIBM");
    println!("cargo::rustc-check-cfg=cfg(part, values(any()))");
    // Only the driver embeds runtimes. The web page fetches them.
    if env::var_os("CARGO_FEATURE_CLI").is_none() {
        println!("cargo::rustc-env=MOUSEC_HOST=");
        return Ok(());
    }
    let triple = variable("TARGET");
    if variable("CARGO_CFG_TARGET_POINTER_WIDTH") != "64" || !SYSTEMS.contains(&&*variable("CARGO_CFG_TARGET_OS")) {
        return Err(format!(
            "mousec cannot run on {triple}: it needs a 64-bit processor, and one of {}",
            SYSTEMS.join(", ")
        ));
    }
    if triple.ends_with("linux-gnu")
        && !env::var("CARGO_CFG_TARGET_FEATURE").is_ok_and(|all| all.contains("crt-static"))
    {
        // At a fixed address mousec need not patch its tables each time it starts, which is a tenth of a small build.
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
    let out = PathBuf::from(variable("OUT_DIR"));
    let libm = find_libm(&out)?;

    let mut sources = Vec::new();
    collect_sources(Path::new("runtime"), "runtime", &mut sources);
    collect_sources(&libm, "libm", &mut sources);
    let mut hasher = DefaultHasher::new();
    sources.hash(&mut hasher);
    let fingerprint = format!("{:016x}", hasher.finish());
    println!("cargo::rustc-env=MOUSEC_RUNTIME_FINGERPRINT={fingerprint}");
    // The text itself, not its path, so that the result holds wherever the checkout is moved to.
    write(&out.join("runtime_sources.rs"), format!("&{sources:?}"));

    let mut embedded = match env::var_os("MOUSEC_EMBED") {
        Some(cache) => cached_objects(Path::new(&cache), &fingerprint)?,
        None => Vec::new(),
    };
    println!("cargo::rustc-env=MOUSEC_HOST={}", target_for(&triple).unwrap_or_default());
    // The mousec that filled the cache had its own machine's runtime inside, and so stored none for it.
    let builder = if embedded.is_empty() { None } else { Some(variable("HOST")) };
    for triple in [triple].into_iter().chain(builder) {
        if let Some(target) = target_for(&triple)
            && embedded.iter().all(|object| object.target != target)
        {
            embedded.extend(compile(target, &triple, &libm, &out)?);
        }
    }
    let mut list = String::new();
    for Object { target, part, bytes } in embedded {
        let name = format!("{target}-{}", part.object_name());
        write(&out.join(&name), bytes);
        list += &format!("({target:?}, Part::{part:?}, include_bytes!(concat!(env!(\"OUT_DIR\"), \"/{name}\"))),\n");
    }
    write(&out.join("embedded_runtimes.rs"), format!("&[\n{list}]"));
    Ok(())
}

struct Object {
    target: String,
    part: Part,
    bytes: Vec<u8>,
}

/// The target of mousec that suits one of rustc's. On any other machine mousec is only a cross compiler.
fn target_for(triple: &str) -> Option<&'static str> {
    let words: Vec<&str> = triple.split('-').collect();
    match words[..] {
        ["x86_64", _, "linux", "gnu" | "musl"] => Some("x86_64-unknown-linux-gnu"),
        ["aarch64", _, "linux", "gnu" | "musl"] => Some("aarch64-unknown-linux-gnu"),
        ["riscv64gc", _, "linux", "gnu" | "musl"] => Some("riscv64gc-unknown-linux-gnu"),
        ["s390x", _, "linux", "gnu" | "musl"] => Some("s390x-unknown-linux-gnu"),
        ["x86_64", _, "windows", _] => Some("x86_64-pc-windows-gnu"),
        ["aarch64", "apple", "darwin"] => Some("aarch64-apple-darwin"),
        ["x86_64", "apple", "darwin"] => Some("x86_64-apple-darwin"),
        _ => None,
    }
}

/// The `src` folder of the `libm` crate. The runtime is compiled without Cargo, and needs it as source.
///
/// Cargo has fetched the crate for the interpreter, and tells its place if asked about a package
/// that needs nothing else. `MOUSEC_LIBM` can name the crate's folder instead.
fn find_libm(out: &Path) -> Result<PathBuf, String> {
    if let Some(folder) = env::var_os("MOUSEC_LIBM") {
        return Ok(Path::new(&folder).join("src"));
    }
    // The version is the one in Cargo.toml, so that compiled code and the interpreter agree.
    const MANIFEST: &str = "package = { name = 'asker', edition = '2024' }\nlib.path = 'none.rs'\nworkspace = {}\n\
                            dependencies.libm = '=0.2.16'\n";
    let manifest = out.join("Cargo.toml");
    write(&manifest, MANIFEST);
    let mut cargo = Command::new(variable("CARGO"));
    cargo.args(["metadata", "--offline", "--format-version=1", "--manifest-path"]).arg(&manifest);
    let answer = cargo.output().map(|output| output.stdout).unwrap_or_default();
    let answer = String::from_utf8_lossy(&answer);
    let package = answer.split_once(r#"{"name":"libm","version":"#).map(|(_, package)| package);
    let path = package.and_then(|package| package.split_once(r#""manifest_path":""#)?.1.split('"').next());
    let path = path.ok_or("Cargo did not tell where the libm crate is: set MOUSEC_LIBM to its folder")?;
    Ok(Path::new(&path.replace(r"\\", r"\")).with_file_name("src"))
}

/// Adds the name and text of each Rust file under `folder`, in order.
fn collect_sources(folder: &Path, prefix: &str, sources: &mut Vec<(String, String)>) {
    let entries = fs::read_dir(folder).unwrap_or_else(|error| panic!("cannot read {}: {error}", folder.display()));
    let mut names: Vec<_> = entries.flatten().map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    names.sort();
    for name in names {
        let path = folder.join(&name);
        if path.is_dir() {
            collect_sources(&path, &format!("{prefix}/{name}"), sources);
        } else if name.ends_with(".rs") {
            sources.push((format!("{prefix}/{name}"), fs::read_to_string(&path).expect("the source is readable")));
        }
    }
}

fn cached_objects(cache: &Path, fingerprint: &str) -> Result<Vec<Object>, String> {
    println!("cargo::rerun-if-changed={}", cache.display());
    let mut objects = Vec::new();
    for entry in fs::read_dir(cache).into_iter().flatten().flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        let Some(target) = name.strip_suffix(&recipe::folder_name("", fingerprint)) else { continue };
        for &part in Part::all(target) {
            let bytes = part.load(&entry.path()).ok_or(format!("{} is incomplete", entry.path().display()))?;
            objects.push(Object { target: target.into(), part, bytes });
        }
    }
    if objects.is_empty() {
        return Err(format!("MOUSEC_EMBED names {}, which has no runtime for this source", cache.display()));
    }
    objects.sort_by_key(|object| object.target.clone());
    Ok(objects)
}

fn compile(target: &str, triple: &str, libm: &Path, out: &Path) -> Result<Vec<Object>, String> {
    let run = |command: &mut Command| {
        let output =
            command.arg("--out-dir").arg(out).output().map_err(|error| format!("cannot run rustc: {error}"))?;
        let complaints = String::from_utf8_lossy(&output.stderr);
        eprint!("{complaints}");
        if output.status.success() {
            Ok(())
        } else {
            Err(format!("rustc cannot compile the runtime for {triple}:\n{complaints}"))
        }
    };
    run(Command::new(variable("RUSTC")).args(recipe::libm_arguments(triple)).current_dir(libm))?;
    let compile_part = |part: Part| {
        run(linting_rustc().args(part.rustc_arguments(triple)).arg("-L").arg(out).current_dir("runtime"))?;
        let bytes = fs::read(out.join(part.object_name())).expect("rustc wrote it");
        Ok(Object { target: target.into(), part, bytes })
    };
    thread::scope(|scope| {
        let threads: Vec<_> = Part::all(triple).iter().map(|&part| scope.spawn(move || compile_part(part))).collect();
        threads.into_iter().map(|thread| thread.join().expect("it does not panic")).collect()
    })
}

/// Under `cargo clippy` this is clippy's driver, which lints the runtime too.
fn linting_rustc() -> Command {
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

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_else(|_| panic!("Cargo sets {name}"))
}

fn write(path: &Path, contents: impl AsRef<[u8]>) {
    fs::write(path, contents).expect("OUT_DIR is writable");
}
