//! Version managers, such as pyenv. Commands get a new home folder and start outside the
//! project, so they have to be told where these are and which version the project wants.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::limits::Limits;
use crate::text;

/// The variable that selects a version, and the file in which a project names one.
type Version = Option<(&'static str, &'static str)>;

/// For each manager: the variable for its root folder, the default root under the home folder, and
/// how it selects a version.
const MANAGERS: &[(&str, &str, Version)] = &[
    ("ASDF_DATA_DIR", ".asdf", None),
    ("GOENV_ROOT", ".goenv", Some(("GOENV_VERSION", ".go-version"))),
    ("MISE_DATA_DIR", ".local/share/mise", None),
    ("NODENV_ROOT", ".nodenv", Some(("NODENV_VERSION", ".node-version"))),
    ("NVM_DIR", ".nvm", None),
    ("PERLBREW_ROOT", "perl5/perlbrew", None),
    ("PLENV_ROOT", ".plenv", Some(("PLENV_VERSION", ".perl-version"))),
    ("PYENV_ROOT", ".pyenv", Some(("PYENV_VERSION", ".python-version"))),
    ("RBENV_ROOT", ".rbenv", Some(("RBENV_VERSION", ".ruby-version"))),
    ("RUSTUP_HOME", ".rustup", None),
];

/// The version managers that are installed.
#[derive(Debug, Default)]
pub struct Toolchains {
    pub roots: Vec<PathBuf>,
    pub variables: Vec<(OsString, OsString)>,
}

impl Toolchains {
    pub fn find(project: &Path) -> Self {
        let (home, mut found) = (env::home_dir(), Self::default());
        for &(variable, usual, version) in MANAGERS {
            let root = env::var_os(variable).map(PathBuf::from);
            let root = root.or_else(|| Some(home.as_ref()?.join(usual)));
            let Some(root) = root.filter(|root| root.is_dir()) else { continue };
            found.variables.push((variable.into(), root.clone().into()));
            found.roots.push(root);
            found.variables.extend(version.and_then(|(variable, file)| {
                let wanted = env::var_os(variable).or_else(|| wanted_by(project, file))?;
                Some((variable.into(), wanted))
            }));
        }
        found
    }
}

/// The versions in the nearest file of this name, in the project or above it. A symbolic link is
/// not followed: in an untrusted project it could lead to a secret, which would end up in a
/// variable.
fn wanted_by(project: &Path, name: &str) -> Option<OsString> {
    let file = project.ancestors().map(|folder| folder.join(name)).find(|file| file.exists())?;
    let text = text::read_text(Some(&file).filter(|it| !it.is_symlink())?, &Limits::default());
    versions(&text.ok()?).map(Into::into)
}

/// The first word of each line, joined with `:` as pyenv expects. `None` if a word is not a plain
/// version name, for example if it contains `..`.
fn versions(text: &str) -> Option<String> {
    let words = text.lines().filter_map(|line| line.split_whitespace().next());
    let names: Vec<_> = words.filter(|word| !word.starts_with('#')).collect();
    let is_plain = |name: &&str| {
        name.len() < 100
            && !name.contains("..")
            && name.chars().all(|c| c.is_ascii_alphanumeric() || "._-+@/".contains(c))
    };
    ((1..20).contains(&names.len()) && names.iter().all(is_plain)).then(|| names.join(":"))
}

#[cfg(test)]
mod tests {
    use super::versions;

    #[test]
    fn a_version_file_gives_plain_names_or_nothing() {
        assert_eq!(versions("# ours\n3.12.1 \n\npypy3.10\n").unwrap(), "3.12.1:pypy3.10");
        for text in ["", "# none", "../../project", "$(id)"] {
            assert_eq!(versions(text), None, "{text}");
        }
    }
}
