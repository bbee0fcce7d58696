//! New projects and plugins, from the files that `shipped.txt` lists.

mod plugin;
mod templates;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

pub use plugin::{Language, Name, NewPlugin, Role};

use crate::config;
use crate::text::reason;

/// The JSON Schema of `*.test.toml`.
pub const TEST_SCHEMA: &str = include_str!("../../schemas/test.json");
const FOR_EDITORS: &str = "t/types";

#[derive(Debug, thiserror::Error)]
pub enum ScaffoldError {
    #[error("{} already exists, so nothing was written", .0.display())]
    Exists(PathBuf),
    #[error("the SDK for `--lang {0}` cannot make a runner; use `--lang js` or `--lang rust`")]
    NoRunners(String),
    #[error("cannot write {}: {}", .0.display(), reason(.1))]
    Unwritable(PathBuf, io::Error),
}

/// Files to be written, with their text.
pub struct Scaffold(Vec<(PathBuf, String)>);

impl Scaffold {
    /// A small project whose tests pass, with the types and schemas that an editor needs.
    pub fn project() -> serde_json::Result<Self> {
        let own = templates::under("project").map(|(path, text)| (path.into(), text.into()));
        let types = templates::sdk("js")
            .map(|(path, text)| (Path::new(FOR_EDITORS).join(path), text.into()));
        let schemas =
            [("test.schema.json", TEST_SCHEMA.into()), ("config.schema.json", config::schema()?)];
        let schemas = schemas.map(|(name, text)| (Path::new(FOR_EDITORS).join(name), text));
        Ok(Self(own.chain(types).chain(schemas).collect()))
    }

    /// A language's SDK, as `sdk/` in this folder.
    pub fn sdk(language: Language, folder: &Path) -> Self {
        let files = language.sdk().iter().flat_map(|&(from, to)| {
            templates::sdk(from).map(move |(path, text)| (folder.join(to).join(path), text.into()))
        });
        Self(files.collect())
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.0.iter().map(|(path, _)| path.as_path())
    }

    /// Writes the files, unless one of them exists.
    pub fn write(&self) -> Result<(), ScaffoldError> {
        self.paths().try_for_each(demand_vacant)?;
        self.0.iter().try_for_each(|(path, text)| {
            create(path, text).map_err(|error| ScaffoldError::Unwritable(path.clone(), error))
        })
    }
}

/// Fails if anything exists at this path, even a broken link.
fn demand_vacant(path: &Path) -> Result<(), ScaffoldError> {
    match path.symlink_metadata() {
        Ok(_) => Err(ScaffoldError::Exists(path.into())),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        Err(error) => Err(ScaffoldError::Unwritable(path.into(), error)),
    }
}

fn create(path: &Path, text: &str) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    File::create_new(path)?.write_all(text.as_bytes())
}
