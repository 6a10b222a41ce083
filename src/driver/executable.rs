//! From a program to an executable: which runtime it takes, and who links it.

use std::path::Path;

use super::external::{self, Job, Linked};
use super::result::Result;
use super::runtime::{self, Object};
use super::{advice, process};
use crate::compile::standalone_part;
use crate::diagnostic::Diagnostic;
use crate::ir::Type;
use crate::linker;
use crate::runtime::recipe::Part;
use crate::target::{System, Target};

pub struct Request<'a> {
    pub target: Target,
    pub cell: Type,
    /// The linker that the user named.
    pub linker: Option<&'a Path>,
    pub debug_info: bool,
    pub verbose: bool,
}

/// The runtime for code that runs beside the C library.
pub fn hosted_parts(cell: Type) -> &'static [Part] {
    if cell == Type::Double { &[Part::Hosted, Part::Decimal] } else { &[Part::Hosted] }
}

/// What stands between this machine and executables for the target, beyond the runtime.
pub fn linker_lack(target: Target) -> Option<String> {
    (target.system == System::MacOs && external::find(target).is_none()).then(|| advice::linker(target))
}

impl Request<'_> {
    /// Links the object that `generate` gives. It is called only when all tools have been found.
    pub fn link(&self, generate: impl FnOnce() -> Result<Vec<u8>>) -> Result<Linked> {
        if self.linker.is_some() || self.target.system == System::MacOs {
            let linker = self.find_external()?;
            let runtime = self.runtime(&self.external_parts())?;
            return self.link_externally(&linker, generate()?, runtime);
        }
        let runtime = self.runtime(&[standalone_part(self.cell)])?;
        let program = generate()?;
        match linker::link(&[&program, &runtime[0].bytes], self.target, self.debug_info) {
            Ok(executable) => Ok(Linked { executable, debug_file: None }),
            Err(linker::Unsupported(what)) => self.fall_back(program, &what),
        }
    }

    fn fall_back(&self, program: Vec<u8>, unsupported: &str) -> Result<Linked> {
        let problem = format!("mousec's own linker cannot handle {unsupported}");
        let Some(linker) = external::find(self.target) else {
            return Err(Diagnostic::plain(problem).help(advice::linker(self.target)));
        };
        if self.verbose {
            process::note(&problem);
        }
        let linked = self.link_externally(&linker, program, self.runtime(&self.external_parts())?);
        linked.map_err(|error| error.help(format!("it was tried because {problem}")))
    }

    /// Names everything that is missing at once, so that one round of installing is enough.
    fn find_external(&self) -> Result<external::Linker> {
        let found = match self.linker {
            Some(chosen) => external::chosen(chosen, self.target),
            None => external::find(self.target).ok_or_else(|| Diagnostic::plain(advice::linker(self.target))),
        };
        found.map_err(|error| match runtime::lack(self.target) {
            Some(lack) => error.help(format!("also, {lack}")),
            None => error,
        })
    }

    /// Another linker starts a Windows or macOS program through the C library.
    fn external_parts(&self) -> Vec<Part> {
        if self.target.system == System::Linux {
            vec![standalone_part(self.cell)]
        } else {
            hosted_parts(self.cell).into()
        }
    }

    fn runtime(&self, parts: &[Part]) -> Result<Vec<Object>> {
        runtime::objects(self.target, parts, self.verbose)
    }

    fn link_externally(&self, linker: &external::Linker, program: Vec<u8>, mut objects: Vec<Object>) -> Result<Linked> {
        objects.insert(0, Object::of_program(program));
        Job { linker, target: self.target, debug_info: self.debug_info, verbose: self.verbose }.run(&objects)
    }
}
