//! The environment variables that guests and commands see.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::{OsStr, OsString};
use std::path::Path;

use super::{Origin, scratch};

/// Passed on to confined commands, along with `LC_*`.
const HARMLESS: &[&str] = &[
    "CONDA_PREFIX",
    "LANG",
    "PATH",
    "PYENV_VERSION",
    "RUSTUP_TOOLCHAIN",
    "TERM",
    "TZ",
    "VIRTUAL_ENV",
];
/// Also passed on for files that were written for other runners, which take them for granted.
const CUSTOMARY: &[&str] = &["CI", "LOGNAME", "SHELL", "USER"];
/// No hint is given when these are withheld: commands get their own values, or a shell sets them.
const REPLACED: &[&str] = &["HOME", "OLDPWD", "PWD", "SHLVL", "TMPDIR", "_"];
/// Search paths that a test needs without naming them, each with the error text that suggests it is
/// missing.
const SEARCH_PATHS: &[(&str, &str)] = &[
    ("GEM_PATH", "cannot load such file"),
    ("LD_LIBRARY_PATH", "error while loading shared libraries"),
    ("NODE_PATH", "Cannot find module"),
    ("PERL5LIB", " in @INC"),
    ("PYTHONPATH", "No module named"),
];
const FALLBACK_PATH: &str = "/usr/local/bin:/usr/bin:/bin";

pub type Variables = BTreeMap<OsString, OsString>;

#[derive(Debug)]
pub struct Environment {
    inherited: Variables,
    granted: Variables,
    /// The caller's other variables, which commands do not get.
    withheld: Variables,
}

impl Environment {
    /// `toolchains` are the variables that version managers need.
    pub fn new(
        host: impl Iterator<Item = (OsString, OsString)>,
        granted: &[String],
        toolchains: Vec<(OsString, OsString)>,
        trust: bool,
    ) -> Self {
        let (granted, others): (Variables, Variables) =
            host.partition(|(name, _)| granted.iter().any(|granted| name == granted.as_str()));
        // `PWD` would name the host's folder, not the command's.
        let is_passed = |name: &OsString| if trust { name != "PWD" } else { is_harmless(name) };
        let (mut inherited, mut withheld): (Variables, Variables) =
            others.into_iter().partition(|(name, _)| is_passed(name));
        inherited.extend(toolchains);
        inherited.entry("PATH".into()).or_insert_with(|| FALLBACK_PATH.into());
        withheld.retain(|name, _| !inherited.contains_key(name) && !is_among(REPLACED, name));
        Self { inherited, granted, withheld }
    }

    pub fn get(&self, name: &str) -> Option<&OsStr> {
        let name = OsStr::new(name);
        self.granted.get(name).or(self.inherited.get(name)).map(OsString::as_os_str)
    }

    /// The host's own `PATH`.
    pub fn path(&self) -> &OsStr {
        self.get("PATH").unwrap_or_default()
    }

    /// What a command gets before its test has added anything.
    pub fn for_command(&self, scratch: &Path, origin: Origin) -> Variables {
        let mut variables = self.inherited.clone();
        let customary = self.withheld.iter().filter(|(name, _)| is_customary(name, origin));
        variables.extend(customary.map(|(name, value)| (name.clone(), value.clone())));
        variables.insert("HOME".into(), scratch.join(scratch::HOME).into());
        variables.insert("TMPDIR".into(), scratch.join(scratch::TMPDIR).into());
        variables.extend(self.granted.clone());
        variables
    }

    /// What a guest gets: the granted variables, and no others.
    pub fn for_guest(&self) -> impl Iterator<Item = (&str, &str)> {
        self.granted.iter().filter_map(|(name, value)| Some((name.to_str()?, value.to_str()?)))
    }

    /// The withheld variables that a test seems to need: its source or output names them, or its
    /// output has their error text from `SEARCH_PATHS`.
    pub fn missed(&self, source: &str, output: &str, origin: Origin) -> Vec<&str> {
        let is_break = |c: char| !c.is_ascii_alphanumeric() && c != '_';
        let words: BTreeSet<_> = source.split(is_break).chain(output.split(is_break)).collect();
        let is_missed = |name: &&str| {
            // Ignore one-letter and all-lowercase names, which would appear in the text by chance.
            let is_distinct = name.len() > 1 && name.contains(|c: char| !c.is_ascii_lowercase());
            (is_distinct && words.contains(name))
                || SEARCH_PATHS.iter().any(|(path, sign)| path == name && output.contains(sign))
        };
        let withheld = self.withheld.keys().filter(|name| !is_customary(name, origin));
        withheld.filter_map(|name| name.to_str()).filter(is_missed).collect()
    }
}

fn is_among(names: &[&str], name: &OsStr) -> bool {
    names.iter().any(|known| name == *known)
}

fn is_harmless(name: &OsStr) -> bool {
    is_among(HARMLESS, name) || name.as_encoded_bytes().starts_with(b"LC_")
}

fn is_customary(name: &OsStr, origin: Origin) -> bool {
    origin == Origin::OtherRunner && is_among(CUSTOMARY, name)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(granted: &[String], trust: bool) -> (Vec<OsString>, Vec<String>) {
        let host = ["HOME", "LC_ALL", "PWD", "TOKEN"].map(|name| (name.into(), "x".into()));
        let environment = Environment::new(host.into_iter(), granted, Vec::new(), trust);
        let command = environment.for_command(Path::new("/scratch"), Origin::Provebox);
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
