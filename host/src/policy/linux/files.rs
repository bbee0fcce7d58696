//! The Landlock rules.

use std::io;
use std::os::fd::OwnedFd;
use std::path::Path;

use landlock::{
    ABI, Access, AccessFs, AccessNet, BitFlags, CompatLevel, Compatible, PathBeneath, PathFd,
    Ruleset, RulesetAttr, RulesetCreated, RulesetCreatedAttr, RulesetError, Scope,
};

use crate::policy::Grants;

/// The first version that can keep signals inside a domain.
const VERSION: ABI = ABI::V6;
const HARMLESS_DEVICES: &[&str] =
    &["/dev/null", "/dev/zero", "/dev/full", "/dev/random", "/dev/urandom", "/dev/tty"];

/// The rules that all of a run's rulesets share. The paths are opened once, so
/// that no test can change what they mean.
#[derive(Debug)]
pub struct Rules {
    paths: Vec<(PathFd, BitFlags<AccessFs>)>,
    net: bool,
}

impl Rules {
    pub fn new<'a>(
        readable: impl Iterator<Item = &'a Path>,
        grants: &Grants,
    ) -> Result<Self, String> {
        let rule = |path: &Path, access: BitFlags<AccessFs>| {
            let access = if path.is_dir() { access } else { access & AccessFs::from_file(VERSION) };
            Some((PathFd::new(path).ok()?, access))
        };
        let devices = HARMLESS_DEVICES.iter().map(Path::new);
        let paths = readable
            .map(|path| rule(path, AccessFs::from_read(VERSION)))
            .chain(devices.map(|path| rule(path, writing())))
            .chain(grants.write.iter().map(|path| rule(path, writing())));

        let rules = Self { paths: paths.flatten().collect(), net: grants.net };
        rules.empty_ruleset().map_err(|_| "it needs Linux 6.12 or later, with Landlock enabled")?;
        Ok(rules)
    }

    pub fn ruleset(&self, scratch: &Path) -> io::Result<OwnedFd> {
        let scratch = (PathFd::new(scratch).map_err(io::Error::other)?, writing());
        let rules = self.paths.iter().chain([&scratch]);
        let rules =
            rules.map(|(path, access)| Ok::<_, RulesetError>(PathBeneath::new(path, *access)));
        let ruleset = self.empty_ruleset().and_then(|empty| empty.add_rules(rules));
        Option::from(ruleset.map_err(io::Error::other)?)
            .ok_or_else(|| io::ErrorKind::Unsupported.into())
    }

    /// A ruleset that denies all that Landlock can.
    fn empty_ruleset(&self) -> Result<RulesetCreated, RulesetError> {
        let ruleset = Ruleset::default()
            .set_compatibility(CompatLevel::HardRequirement)
            .handle_access(AccessFs::from_all(VERSION))?
            .scope(Scope::Signal)?;
        if self.net {
            return ruleset.create();
        }
        ruleset
            .handle_access(AccessNet::from_all(VERSION))?
            .scope(Scope::AbstractUnixSocket)?
            .create()
    }
}

fn writing() -> BitFlags<AccessFs> {
    AccessFs::from_all(VERSION) & !(AccessFs::MakeChar | AccessFs::MakeBlock)
}
