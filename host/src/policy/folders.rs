//! The folders that a command needs in order to run at all.

use std::env;
use std::path::{Path, PathBuf};

const SYSTEM: &[&str] = &[
    "/bin",
    "/etc",
    "/lib",
    "/lib32",
    "/lib64",
    "/nix/store",
    "/opt",
    "/proc",
    "/sbin",
    "/sys",
    "/usr",
];

/// Each version manager's variable, and its usual place under the home folder.
const TOOLCHAINS: &[(&str, &str)] = &[
    ("ASDF_DATA_DIR", ".asdf"),
    ("MISE_DATA_DIR", ".local/share/mise"),
    ("NVM_DIR", ".nvm"),
    ("PERLBREW_ROOT", "perl5/perlbrew"),
    ("PYENV_ROOT", ".pyenv"),
    ("RUSTUP_HOME", ".rustup"),
];

/// A version manager's variable, and the folder that it should name.
pub type Toolchain = (&'static str, PathBuf);

/// The version managers that are installed. Commands get a new home folder, so
/// they have to be told where these are.
pub fn toolchains() -> Vec<Toolchain> {
    let home = env::home_dir();
    let find = |&(variable, usual): &(&'static str, &str)| {
        let root = env::var_os(variable)
            .map(PathBuf::from)
            .or_else(|| Some(home.as_ref()?.join(usual)))?;
        root.is_dir().then_some((variable, root))
    };
    TOOLCHAINS.iter().filter_map(find).collect()
}

/// The system's folders, those on the host's `PATH`, and the toolchains'; without links or overlaps.
pub fn readable(toolchains: &[Toolchain], net: bool) -> Vec<PathBuf> {
    let path = env::var_os("PATH").unwrap_or_default();
    let home =
        env::home_dir().and_then(|home| home.canonicalize().ok()).unwrap_or_else(|| "/".into());
    // Often a link into /run.
    let resolver = net.then(|| PathBuf::from("/etc/resolv.conf"));

    let mut folders: Vec<PathBuf> = SYSTEM
        .iter()
        .map(PathBuf::from)
        .chain(resolver)
        .chain(env::split_paths(&path))
        .chain(toolchains.iter().map(|(_, root)| root.clone()))
        .filter(|folder| folder.is_absolute())
        .filter_map(|folder| folder.canonicalize().ok())
        // A careless `PATH` must not open the whole home folder.
        .filter(|folder| !home.starts_with(folder) || SYSTEM.iter().any(|s| folder == Path::new(s)))
        .collect();
    folders.sort();
    folders.dedup_by(|inner, outer| inner.starts_with(outer));
    folders
}
