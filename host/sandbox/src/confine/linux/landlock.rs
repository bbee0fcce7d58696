//! Landlock: finding out which version this kernel supports, and making rulesets.

use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::path::Path;

use landlock::{
    ABI, Access, AccessFs, AccessNet, BitFlags, CompatLevel, Compatible, PathBeneath, Ruleset,
    RulesetAttr, RulesetCreated, RulesetCreatedAttr, RulesetError, Scope,
};
use rustix::fs::{FileType, Mode, OFlags, fstat};
use serde::{Deserialize, Serialize};
use tracing::debug;

use super::kernel::{Restriction, shields_from_signals};
use crate::confine::Unavailable;
use crate::confine::error::Step;

/// Makes provebox behave as on a kernel whose Landlock has at most this version, or none for 0.
const MOST_VERSION: &str = "PROVEBOX_LANDLOCK_ABI";
/// The newest Landlock version that provebox uses. It is the first that stops a confined process
/// from signalling processes outside its domain.
const NEWEST: u8 = 6;

/// A version of Landlock that has been seen to work.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Landlock {
    pub version: u8,
}

/// What a rule allows, for a file or all that is in a folder.
#[derive(Clone, Copy, Debug)]
pub enum Allow {
    /// Only to see the names.
    List,
    Read,
    Write,
}

impl Landlock {
    /// Tries each version in turn, since some kernels claim more than they have.
    pub fn find() -> Result<Self, Unavailable> {
        let most = match std::env::var(MOST_VERSION).ok().filter(|text| !text.is_empty()) {
            Some(text) => text.parse().map_err(|_| Unavailable::BadVersion(MOST_VERSION))?,
            None => NEWEST,
        };
        if most == 0 {
            return Err(Unavailable::TurnedOff(MOST_VERSION));
        }
        for version in (1..=NEWEST.min(most)).rev() {
            let landlock = Self { version };
            match landlock.prove() {
                Ok(()) => return Ok(landlock),
                Err(why) => debug!(abi = version, %why, "this version of Landlock does not work"),
            }
        }
        Err(Unavailable::NotInKernel)
    }

    fn prove(self) -> Result<(), Unavailable> {
        let ruleset = self.ruleset([], false).cannot("make a ruleset")?;
        let restriction = Restriction(Some(ruleset.as_fd()));
        if self.confines_signals() && !shields_from_signals(&restriction).cannot("try a signal")? {
            return Err(Unavailable::TooLax("a signal to another process"));
        }
        Ok(())
    }

    /// Version 1 refuses every rename or hard link into another folder.
    pub fn allows_moves(self) -> bool {
        self.version >= 2
    }

    pub fn confines_truncation(self) -> bool {
        self.version >= 3
    }

    pub fn confines_signals(self) -> bool {
        self.version >= 6
    }

    /// A ruleset that denies every access that this version can control, except what `rules` allow.
    /// If `sockets` is true, sockets are not restricted.
    pub fn ruleset<'a>(
        self,
        rules: impl IntoIterator<Item = (BorrowedFd<'a>, Allow)>,
        sockets: bool,
    ) -> io::Result<OwnedFd> {
        let mut ruleset = self.empty_ruleset(sockets).map_err(io::Error::other)?;
        for (file, allow) in rules {
            let mut access = self.access(allow);
            if !FileType::from_raw_mode(fstat(file)?.st_mode).is_dir() {
                access &= AccessFs::from_file(self.abi());
            }
            ruleset = ruleset.add_rule(PathBeneath::new(file, access)).map_err(io::Error::other)?;
        }
        Option::from(ruleset).ok_or_else(|| io::ErrorKind::Unsupported.into())
    }

    fn empty_ruleset(self, sockets: bool) -> Result<RulesetCreated, RulesetError> {
        let mut ruleset = Ruleset::default()
            .set_compatibility(CompatLevel::HardRequirement)
            .handle_access(AccessFs::from_all(self.abi()))?;
        let tcp = AccessNet::from_all(self.abi());
        if !sockets && !tcp.is_empty() {
            ruleset = ruleset.handle_access(tcp)?;
        }
        if self.confines_signals() {
            let scopes = if sockets { Scope::Signal.into() } else { Scope::from_all(self.abi()) };
            ruleset = ruleset.scope(scopes)?;
        }
        ruleset.create()
    }

    fn access(self, allow: Allow) -> BitFlags<AccessFs> {
        match allow {
            Allow::List => AccessFs::ReadDir.into(),
            Allow::Read => AccessFs::from_read(self.abi()),
            Allow::Write => {
                AccessFs::from_all(self.abi()) & !(AccessFs::MakeChar | AccessFs::MakeBlock)
            }
        }
    }

    fn abi(self) -> ABI {
        i32::from(self.version).into()
    }
}

/// Opens a path with `O_PATH`. The descriptor can name the file in a rule, but cannot read it.
pub fn open(path: &Path) -> io::Result<OwnedFd> {
    Ok(rustix::fs::open(path, OFlags::PATH | OFlags::CLOEXEC, Mode::empty())?)
}
