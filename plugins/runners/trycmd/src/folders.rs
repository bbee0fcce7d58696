//! Where a case's commands run.

use std::path::{Path, PathBuf};

use provebox_sdk::{Fixture, files, places, project};

use crate::case::sibling;

/// Git keeps no empty folder, so a file of this name stands in one.
pub const KEEP: &str = ".keep";
/// The name of the copy, in the scratch folder.
const COPY: &str = "work";
/// The most files that stand for links which are followed in a row.
const MOST_HOPS: usize = 40;

/// The `fs` table of a case. Its paths are relative to the case.
#[derive(Debug, Default)]
pub struct Wanted {
    pub base: Option<String>,
    pub cwd: Option<String>,
    pub sandbox: Option<bool>,
}

impl Wanted {
    pub fn is_copy(&self) -> bool {
        self.sandbox.unwrap_or_else(|| sibling("out").is_some())
    }
}

pub struct Folders {
    /// The base, or its copy.
    pub root: Option<PathBuf>,
    pub cwd: PathBuf,
    /// Whether the root is a temporary one, which trycmd calls a sandbox.
    pub is_copy: bool,
}

impl Folders {
    pub fn make(wanted: &Wanted) -> Result<Self, String> {
        let [base, cwd] =
            [&wanted.base, &wanted.cwd].map(|it| it.as_ref().map(places::beside_test));
        let base = base.or_else(|| sibling("in")).or(cwd.clone()).map(real).transpose()?;
        let inside = match (cwd.map(real).transpose()?, &base) {
            (Some(cwd), Some(base)) => cwd.strip_prefix(base).map(PathBuf::from).map_err(|_| {
                format!("`fs.cwd`, {}, must be inside {}", cwd.display(), base.display())
            })?,
            _ => PathBuf::new(),
        };
        let is_copy = wanted.is_copy();
        let root = if is_copy { Some(copy(base.as_deref())?) } else { base };
        let cwd = root.as_ref().map_or_else(|| project(""), |root| root.join(inside));
        Ok(Self { cwd: cwd.components().collect(), root, is_copy })
    }
}

/// A folder's path without links. Where git cannot make a link, it makes a file with the target.
fn real(mut path: PathBuf) -> Result<PathBuf, String> {
    for _ in 0..MOST_HOPS {
        match files::look(&path).map_err(|error| error.to_string())? {
            Some(found) if found.is_folder => return Ok(found.path.into()),
            Some(_) => match places::read(&path).map(String::from_utf8) {
                Ok(Ok(target)) if !target.contains('\n') => path.set_file_name(target),
                _ => break,
            },
            None => break,
        }
    }
    Err(format!("there is no folder {}", path.display()))
}

fn copy(base: Option<&Path>) -> Result<PathBuf, String> {
    let root = places::scratch().join(COPY);
    std::fs::create_dir(&root).map_err(|error| format!("cannot make a folder: {error}"))?;
    let Some(base) = base else { return Ok(root) };
    Fixture::at(base).copy_to(COPY).map_err(|error| error.to_string())?;
    for entry in places::entries(&root)?.iter().filter(|it| Path::new(&it.path).ends_with(KEEP)) {
        // It fails only for a folder of that name, which is then no marker.
        _ = std::fs::remove_file(root.join(&entry.path));
    }
    Ok(root)
}
