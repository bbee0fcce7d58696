//! Confinement on Linux: Landlock for files, TCP and signals; seccomp for what it misses.
//!
//! No thread of the host enters a Landlock domain, for its children could then
//! signal or trace it. Each child enters one itself, between `clone` and `execve`.

mod files;
mod syscalls;

use std::cell::Cell;
use std::io;
use std::os::fd::OwnedFd;
use std::path::Path;

use seccompiler::BpfProgram;

use super::Grants;
use files::Rules;

#[derive(Debug)]
pub struct Confinement {
    rules: Rules,
    filter: BpfProgram,
}

impl Confinement {
    /// Fails, with the reason, unless the kernel can enforce all of it.
    pub fn new<'a>(
        readable: impl Iterator<Item = &'a Path>,
        grants: &Grants,
    ) -> Result<Self, String> {
        let rules = Rules::new(readable, grants)?;
        let filter = syscalls::filter(grants.net).map_err(|error| format!("seccomp: {error}"))?;
        syscalls::check_support()?;
        Ok(Self { rules, filter })
    }

    /// A Landlock ruleset for the commands of one test file.
    pub fn ruleset(&self, scratch: &Path) -> io::Result<OwnedFd> {
        self.rules.ruleset(scratch)
    }

    /// Installs the seccomp filter on this thread, once, for its children to inherit.
    /// That is free, where installing it in each child slows a short command by 40%.
    pub fn filter_this_thread(&self) -> io::Result<()> {
        thread_local! {
            static FILTERED: Cell<bool> = const { Cell::new(false) };
        }
        if !FILTERED.get() {
            seccompiler::apply_filter(&self.filter).map_err(io::Error::other)?;
            FILTERED.set(true);
        }
        Ok(())
    }
}
