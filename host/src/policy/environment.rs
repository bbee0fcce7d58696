//! The environment variables that guests and commands see.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::path::Path;

use super::folders::Toolchain;
use super::scratch;

/// Passed on to confined commands, along with `LC_*`.
const HARMLESS: &[&str] = &["PATH", "LANG", "TZ", "TERM", "PYENV_VERSION", "RUSTUP_TOOLCHAIN"];
const FALLBACK_PATH: &str = "/usr/local/bin:/usr/bin:/bin";

pub type Variables = BTreeMap<OsString, OsString>;

#[derive(Debug)]
pub struct Environment {
    inherited: Variables,
    granted: Variables,
}

impl Environment {
    pub fn new(
        host: impl Iterator<Item = (OsString, OsString)>,
        granted: &[String],
        toolchains: &[Toolchain],
        trust: bool,
    ) -> Self {
        let (granted, mut inherited): (Variables, Variables) =
            host.partition(|(name, _)| granted.iter().any(|granted| name == granted.as_str()));
        // `PWD` would name the host's folder, not the command's.
        inherited.retain(|name, _| if trust { name != "PWD" } else { is_harmless(name) });
        inherited.extend(toolchains.iter().map(|(name, root)| (name.into(), root.into())));
        inherited.entry("PATH".into()).or_insert_with(|| FALLBACK_PATH.into());
        Self { inherited, granted }
    }

    /// The host's own `PATH`.
    pub fn path(&self) -> &OsStr {
        let mut found = [&self.granted, &self.inherited]
            .into_iter()
            .filter_map(|all| all.get(OsStr::new("PATH")));
        found.next().map_or(OsStr::new(""), OsString::as_os_str)
    }

    /// What a command gets before its test has added anything.
    pub fn for_command(&self, scratch: &Path) -> Variables {
        let mut variables = self.inherited.clone();
        variables.insert("HOME".into(), scratch.join(scratch::HOME).into());
        variables.insert("TMPDIR".into(), scratch.join(scratch::TMPDIR).into());
        variables.extend(self.granted.clone());
        variables
    }

    /// What a guest gets: the granted variables, and no others.
    pub fn for_guest(&self) -> impl Iterator<Item = (&str, &str)> {
        self.granted.iter().filter_map(|(name, value)| Some((name.to_str()?, value.to_str()?)))
    }
}

fn is_harmless(name: &OsStr) -> bool {
    name.to_str().is_some_and(|name| HARMLESS.contains(&name) || name.starts_with("LC_"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(granted: &[String], trust: bool) -> (Vec<OsString>, Vec<String>) {
        let host = ["HOME", "LC_ALL", "PWD", "TOKEN"].map(|name| (name.into(), "x".into()));
        let environment = Environment::new(host.into_iter(), granted, &[], trust);
        let command = environment.for_command(Path::new("/scratch"));
        assert_eq!(command[OsStr::new("HOME")], "/scratch/.home");
        (
            command.into_keys().collect(),
            environment.for_guest().map(|(name, _)| name.into()).collect(),
        )
    }

    #[test]
    fn a_secret_needs_a_grant_or_trust() {
        let (command, guest) = names(&[], false);
        assert_eq!(command, ["HOME", "LC_ALL", "PATH", "TMPDIR"]);
        assert!(guest.is_empty());

        let (command, guest) = names(&["TOKEN".into()], false);
        assert_eq!(command, ["HOME", "LC_ALL", "PATH", "TMPDIR", "TOKEN"]);
        assert_eq!(guest, ["TOKEN"]);

        let (command, guest) = names(&[], true);
        assert_eq!(command, ["HOME", "LC_ALL", "PATH", "TMPDIR", "TOKEN"]);
        assert!(guest.is_empty());
    }
}
