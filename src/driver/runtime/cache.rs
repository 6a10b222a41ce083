//! The folder in which runtimes for other targets are kept. It can be deleted at any time.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::{env, io};

use crate::runtime::recipe::{self, Part};
use crate::target::Target;

pub struct Cache(PathBuf);

impl Cache {
    pub fn find() -> Option<Self> {
        let variable = |name| env::var_os(name).map(PathBuf::from).filter(|path| !path.as_os_str().is_empty());
        let in_home =
            || Some(env::home_dir()?.join(if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" }));
        let shared = || variable("XDG_CACHE_HOME").or_else(|| variable("LOCALAPPDATA")).or_else(in_home);
        let folder = variable("MOUSEC_CACHE").or_else(|| Some(shared()?.join("mousec")))?;
        std::path::absolute(folder).ok().map(Self)
    }

    /// The name does not depend on the compiler, so a build that finds its runtime starts no process.
    pub fn runtime_folder(&self, target: Target) -> PathBuf {
        self.0.join(recipe::folder_name(&target.to_string(), env!("MOUSEC_RUNTIME_FINGERPRINT")))
    }

    /// Where `core` stays if it was compiled from source. It outlasts a change of mousec.
    pub fn core_folder(&self, target: Target, rustc_version: &str) -> PathBuf {
        let mut hasher = DefaultHasher::new();
        (rustc_version, recipe::library_options()).hash(&mut hasher);
        self.0.join(format!("core-{target}-{:016x}", hasher.finish()))
    }

    /// The right to write a target's folders, until the file is closed or its holder is killed.
    pub fn lock(&self, target: Target, before_waiting: impl FnOnce()) -> io::Result<File> {
        fs::create_dir_all(&self.0)?;
        let file = File::create(self.0.join(format!("{target}.lock")))?;
        if let Err(fs::TryLockError::WouldBlock) = file.try_lock() {
            before_waiting();
            file.lock()?;
        }
        Ok(file)
    }

    pub fn store(&self, target: Target, part: Part, object: &[u8]) -> io::Result<()> {
        let folder = self.runtime_folder(target);
        fs::create_dir_all(&folder)?;
        part.store(&folder, object)
    }
}
