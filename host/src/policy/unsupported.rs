//! Systems other than Linux: nothing confines a command, so only `--trust` can run one.

use std::io;
use std::os::fd::OwnedFd;
use std::path::Path;

use super::Grants;

#[derive(Debug)]
pub enum Confinement {}

impl Confinement {
    pub fn new<'a>(_: impl Iterator<Item = &'a Path>, _: &Grants) -> Result<Self, String> {
        Err("only Linux can".into())
    }

    pub fn ruleset(&self, _: &Path) -> io::Result<OwnedFd> {
        match *self {}
    }

    pub fn filter_this_thread(&self) -> io::Result<()> {
        match *self {}
    }
}
