//! Finding a module in `node_modules`, as Node does for an `import`.
//!
//! The crate oxc_resolver is not used, for it switches on `preserve_order` in serde_json. That would
//! change the order of the keys in every report and log.

use std::fmt;
use std::path::{Component, Path, PathBuf};

use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};

use crate::limits::Limits;
use crate::text::{self, ReadError};

pub const FOLDER: &str = "node_modules";
const MANIFEST: &str = "package.json";
/// The conditions that we match under a package's `exports`. The second set, with the builds for
/// browsers and Node, is tried only if the first finds nothing.
const CONDITIONS: [&[&str]; 2] = [
    &["provebox", "import", "module", "default"],
    &["browser", "node", "import", "module", "default"],
];

#[derive(Debug, thiserror::Error)]
pub enum PackageError {
    #[error("there is no {MANIFEST} to say what it means")]
    NoManifest,
    #[error("that is not the name of a package")]
    InvalidName,
    #[error("there is no package `{0}` in {FOLDER}; run `npm install {0}`")]
    NotInstalled(String),
    #[error("{}: {}", .0.display(), .1)]
    Unreadable(PathBuf, ReadError),
    #[error("{}: {}", .0.display(), .1)]
    Malformed(PathBuf, serde_json::Error),
    #[error("its {MANIFEST} exports no such ES module")]
    NotExported,
    #[error("its package lacks the file {0}")]
    MissingFile(String),
}

/// Gives the real path of a file, if the importer may read it.
pub type Resolve<'a> = &'a (dyn Fn(&Path) -> Option<PathBuf> + Sync);

/// Resolves `name`, `name/part` or `#alias`, as imported by a module in this folder, to a real
/// path.
pub fn find(folder: &Path, specifier: &str, resolve: Resolve<'_>) -> Result<PathBuf, PackageError> {
    let manifest_in = |root: PathBuf| Some((resolve(&root.join(MANIFEST))?, root));
    let (root, target) = if specifier.starts_with('#') {
        let own = folder.ancestors().find_map(|it| manifest_in(it.into()));
        let (manifest, root) = own.ok_or(PackageError::NoManifest)?;
        match Manifest::read(&manifest)?.imports.lookup(specifier) {
            Some(other) if !other.starts_with(['.', '#']) => return find(&root, &other, resolve),
            target => (root, target),
        }
    } else {
        let (name, part) = split(specifier).ok_or(PackageError::InvalidName)?;
        let found = folder.ancestors().find_map(|it| manifest_in(it.join(FOLDER).join(name)));
        let (manifest, root) = found.ok_or_else(|| PackageError::NotInstalled(name.into()))?;
        (root, Manifest::read(&manifest)?.target(&part))
    };

    let is_inside = |target: &String| {
        Path::new(target)
            .components()
            .all(|it| matches!(it, Component::CurDir | Component::Normal(_)))
    };
    let target = target.filter(is_inside).ok_or(PackageError::NotExported)?;
    let endings = ["", ".js", "/index.js"].into_iter();
    let mut files = endings.filter_map(|ending| resolve(&root.join([&target, ending].concat())));
    files.find(|path| path.is_file()).ok_or_else(|| PackageError::MissingFile(target.clone()))
}

/// Splits a specifier into the package's name and a subpath: `pkg/part` gives `pkg` and `./part`,
/// and `pkg` gives `pkg` and `.`.
fn split(specifier: &str) -> Option<(&str, String)> {
    let mut slashes = specifier.match_indices('/').map(|(at, _)| at);
    let end = slashes.nth(specifier.starts_with('@').into()).unwrap_or(specifier.len());
    let (name, rest) = specifier.split_at(end);
    let is_valid = name
        .split('/')
        .all(|part| !part.is_empty() && !part.starts_with('.') && !part.contains(':'));
    is_valid.then(|| (name, format!(".{rest}")))
}

#[derive(Default, serde::Deserialize)]
#[serde(default)]
struct Manifest {
    exports: Option<Target>,
    imports: Target,
    module: Target,
    main: Target,
}

impl Manifest {
    fn read(path: &Path) -> Result<Self, PackageError> {
        let text = text::read_text(path, &Limits::default());
        let text = text.map_err(|error| PackageError::Unreadable(path.into(), error))?;
        serde_json::from_str(&text).map_err(|error| PackageError::Malformed(path.into(), error))
    }

    fn target(&self, part: &str) -> Option<String> {
        match &self.exports {
            Some(Target::Table(entries)) if entries.iter().any(|(key, _)| key.starts_with('.')) => {
                self.exports.as_ref()?.lookup(part)
            }
            Some(main) => (part == ".").then(|| main.chosen())?,
            None if part == "." => self.module.chosen().or(self.main.chosen()).or(Some(".".into())),
            None => Some(part.into()),
        }
    }
}

/// A value under `exports` or `imports`. A table keeps its order, since the first condition that
/// matches wins.
#[derive(Default)]
enum Target {
    #[default]
    Nothing,
    Path(String),
    List(Vec<Self>),
    Table(Vec<(String, Self)>),
}

impl Target {
    /// The path for a key of this table. Of the keys with a `*`, the most specific one counts.
    fn lookup(&self, wanted: &str) -> Option<String> {
        let Self::Table(entries) = self else { return None };
        let fit = |(key, target): &(String, Self)| {
            let Some((before, after)) = key.split_once('*') else {
                return (key == wanted).then(|| ((usize::MAX, 0), target.chosen()));
            };
            let middle = wanted.strip_prefix(before)?.strip_suffix(after)?;
            Some(((before.len(), after.len()), target.chosen().map(|it| it.replace('*', middle))))
        };
        entries.iter().filter_map(fit).max_by_key(|(rank, _)| *rank)?.1
    }

    fn chosen(&self) -> Option<String> {
        CONDITIONS.iter().find_map(|conditions| self.under(conditions)).flatten().map(String::from)
    }

    /// The path under these conditions. `Some(None)` if the package blocks the import with `null`,
    /// and `None` if no condition matches.
    fn under(&self, conditions: &[&str]) -> Option<Option<&str>> {
        match self {
            Self::Nothing => Some(None),
            Self::Path(path) => Some(Some(path)),
            Self::List(targets) => targets.iter().find_map(|it| it.under(conditions)),
            Self::Table(entries) => {
                let mut holding =
                    entries.iter().filter(|(key, _)| conditions.contains(&key.as_str()));
                holding.find_map(|(_, target)| target.under(conditions))
            }
        }
    }
}

impl<'de> Deserialize<'de> for Target {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(TargetReader)
    }
}

struct TargetReader;

impl<'de> Visitor<'de> for TargetReader {
    type Value = Target;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a path, a list or a table")
    }

    fn visit_unit<E>(self) -> Result<Target, E> {
        Ok(Target::Nothing)
    }

    fn visit_bool<E>(self, _: bool) -> Result<Target, E> {
        Ok(Target::Nothing)
    }

    fn visit_str<E>(self, path: &str) -> Result<Target, E> {
        Ok(Target::Path(path.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Target, A::Error> {
        std::iter::from_fn(|| items.next_element().transpose())
            .collect::<Result<_, _>>()
            .map(Target::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Target, A::Error> {
        std::iter::from_fn(|| entries.next_entry().transpose())
            .collect::<Result<_, _>>()
            .map(Target::Table)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn target(manifest: &str, part: &str) -> Option<String> {
        serde_json::from_str::<Manifest>(manifest).unwrap().target(part)
    }

    #[test]
    fn the_first_condition_that_holds_decides() {
        let main =
            |exports: &str| target(&format!(r#"{{"exports": {exports}, "main": "m"}}"#), ".");
        assert_eq!(
            main(r#"{"node": "n", "import": {"types": "t", "default": "i"}, "default": "d"}"#)
                .unwrap(),
            "i"
        );
        assert_eq!(main(r#"{"default": "d", "import": "i"}"#).unwrap(), "d");
        assert_eq!(main(r#"{".": [{"require": "r"}, {"browser": "b"}]}"#).unwrap(), "b");
        assert_eq!(main("null").unwrap(), "m");
        assert_eq!(main(r#"{"require": "r"}"#), None);
    }

    #[test]
    fn the_most_specific_pattern_decides() {
        let manifest =
            r#"{"exports": {"./*": "./lib/*.js", "./own/*": null, "./own/a": "./a.js"}}"#;
        let found = ["./b/c", "./own/b", "./own/a", "."].map(|part| target(manifest, part));
        assert_eq!(found, [Some("./lib/b/c.js".into()), None, Some("./a.js".into()), None]);
    }

    #[test]
    fn a_name_may_have_a_scope_and_leads_nowhere_else() {
        assert_eq!(split("@a/b/c/d"), Some(("@a/b", "./c/d".into())));
        assert!(["", "..", "@a/..", "file:a"].iter().all(|name| split(name).is_none()));
    }
}
