//! The runtime's object files. The host's are inside mousec, and in a release every target's. Any
//! other is built from the embedded source on first use, and kept in a cache.

mod cache;
mod compilation;

use std::borrow::Cow;

use self::cache::Cache;
use self::compilation::Compilation;
use super::output::Scratch;
use super::result::Result;
use super::{advice, process, toolchain};
use crate::diagnostic::Diagnostic;
use crate::runtime::recipe::Part;
use crate::target::Target;

const EMBEDDED: &[(&str, Part, &[u8])] = include!(concat!(env!("OUT_DIR"), "/embedded_runtimes.rs"));

/// An object file.
pub struct Object {
    pub name: String,
    pub bytes: Cow<'static, [u8]>,
}

impl Object {
    pub fn of_program(bytes: Vec<u8>) -> Self {
        Self { name: "program.o".into(), bytes: bytes.into() }
    }

    fn of_part(part: Part, bytes: impl Into<Cow<'static, [u8]>>) -> Self {
        Self { name: part.object_name(), bytes: bytes.into() }
    }
}

/// The parts, if they can be had without a compiler.
fn at_hand(target: Target, parts: &[Part]) -> Option<Vec<Object>> {
    let name = target.to_string();
    let find = |&part: &Part| match EMBEDDED.iter().find(|entry| entry.0 == name && entry.1 == part) {
        Some(&(_, _, bytes)) => Some(Object::of_part(part, bytes)),
        None => Some(Object::of_part(part, part.load(&Cache::find()?.runtime_folder(target))?)),
    };
    parts.iter().map(find).collect()
}

/// What the user must do before this machine can have the target's runtime, if anything.
pub fn lack(target: Target) -> Option<String> {
    let can_be_had = at_hand(target, &[Part::Hosted]).is_some() || toolchain::for_target(target).is_some();
    (!can_be_had).then(|| advice::runtime(target))
}

pub fn objects(target: Target, parts: &[Part], verbose: bool) -> Result<Vec<Object>> {
    if let Some(objects) = at_hand(target, parts) {
        return Ok(objects);
    }
    let (rustc, core) = toolchain::for_target(target).ok_or_else(|| Diagnostic::plain(advice::runtime(target)))?;
    // A build that races with this one waits here, and then finds the parts.
    let waiting = || process::note(&format!("Waiting for another mousec to build the runtime for {target}"));
    let cache = Cache::find().and_then(|cache| cache.lock(target, waiting).ok().map(|lock| (cache, lock)));
    if let Some(objects) = at_hand(target, parts) {
        return Ok(objects);
    }

    let scratch = Scratch::new()?;
    let core_folder = match &cache {
        Some((cache, _)) => cache.core_folder(target, &rustc.version),
        None => scratch.path().join("sysroot"),
    };
    let compilation = Compilation { target, rustc, core, core_folder, folder: scratch.path(), verbose };
    let mut objects = Vec::new();
    for (part, bytes) in compilation.run()? {
        if let Some((cache, _)) = &cache {
            // The cache only saves time, so a build goes on without it.
            let _ = cache.store(target, part, &bytes);
        }
        objects.push((part, bytes));
    }
    let take = |&wanted: &Part| {
        let (part, bytes) = objects.iter().find(|(part, _)| *part == wanted).expect("the target has this part");
        Object::of_part(*part, bytes.clone())
    };
    Ok(parts.iter().map(take).collect())
}
