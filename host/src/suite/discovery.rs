//! Finding test files.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::kind::endings;
use super::{Kind, Member, bats};
use crate::config::{Config, FILE_NAME};
use crate::text::reason;

const DEFAULT_FOLDERS: [&str; 2] = ["t", "tests"];
/// Not searched unless named, like hidden folders. Git's ignore rules are not
/// used: a built `*.test.wasm` is often ignored, and must not be lost for it.
const PASSED_OVER: [&str; 2] = ["node_modules", "target"];

#[derive(Debug, thiserror::Error)]
pub enum DiscoveryError {
    #[error("{}: {}", .0.display(), reason(.1))]
    Unreadable(PathBuf, io::Error),
    #[error("{}: not a test file; it should be executable, or end in one of {}", .0.display(), endings())]
    UnknownKind(PathBuf),
    #[error("no test found in {0}; a test's name ends in one of {endings}", endings = endings())]
    NoneIn(String),
    #[error(
        "no test found: name a file or folder, put tests in t/ or tests/, or set `paths` in {FILE_NAME}"
    )]
    Nowhere,
}

/// The tests at the given paths, else at the project's own. Each comes once: in
/// the order of the paths, and by name within a folder. With `any_file`, a file
/// that is named needs no known ending.
pub fn discover(
    config: &Config,
    given: &[PathBuf],
    any_file: bool,
) -> Result<Vec<Member>, DiscoveryError> {
    let root = &config.root;
    let inside = |path: &PathBuf| path.canonicalize().is_ok_and(|real| real.starts_with(root));
    let usual = DEFAULT_FOLDERS.iter().map(|name| root.join(name));
    let usual = usual.filter(|folder| folder.is_dir() && inside(folder));
    let paths = match (given, &config.paths) {
        ([], Some(configured)) => configured.clone(),
        ([], None) => usual.chain(config.proverc.paths.clone()).collect(),
        (given, _) => given.to_vec(),
    };

    let mut members = Vec::new();
    for path in &paths {
        let unreadable = |error| DiscoveryError::Unreadable(path.clone(), error);
        if path.metadata().map_err(unreadable)?.is_dir() {
            search(config, &path.canonicalize().map_err(unreadable)?, &mut members)?;
        } else {
            let real = locate(path).map_err(unreadable)?;
            let kind = Kind::of_named(&real, config)
                .or(any_file.then_some(Kind::Executable))
                .ok_or_else(|| DiscoveryError::UnknownKind(path.clone()))?;
            members.push(member(root, real, kind, None));
        }
    }
    let mut seen = HashSet::new();
    members.retain(|member| seen.insert(member.path.clone()));

    match (members.is_empty(), paths.as_slice()) {
        (false, _) => Ok(members),
        (true, []) => Err(DiscoveryError::Nowhere),
        (true, paths) => Err(DiscoveryError::NoneIn(
            paths.iter().map(|path| name(root, path)).collect::<Vec<_>>().join(", "),
        )),
    }
}

/// Follows links to folders only while they stay inside the project or the folder searched.
fn search(config: &Config, folder: &Path, members: &mut Vec<Member>) -> Result<(), DiscoveryError> {
    let root = &config.root;
    let way_out = |path: &Path| {
        path.canonicalize().ok().filter(|real| !real.starts_with(root) && !real.starts_with(folder))
    };
    let wanted = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        let barred = || {
            PASSED_OVER.contains(&&*name)
                // A submodule, or another checkout, has tests of its own.
                || entry.path().join(".git").exists()
                || (entry.path_is_symlink() && way_out(entry.path()).is_some())
        };
        let is_folder = entry.file_type().is_dir();
        let is_excluded = || config.exclude.matches(entry.path(), is_folder);
        entry.depth() == 0 || !(name.starts_with('.') || is_excluded() || (is_folder && barred()))
    };
    for entry in
        WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter().filter_entry(wanted)
    {
        let path = match entry {
            Ok(entry) if entry.file_type().is_dir() => continue,
            Ok(entry) => entry.into_path(),
            Err(error) => match error.path().unwrap_or(folder).to_owned() {
                // An editor's lock file, or a loop, holds no test.
                path if path.is_symlink()
                    && path.file_name().is_some_and(|n| n.as_encoded_bytes()[0] == b'.') =>
                {
                    continue;
                }
                _ if error.loop_ancestor().is_some() => continue,
                // A broken link with a test's name fails when it is run.
                path if path.is_symlink() => path,
                path => {
                    return Err(DiscoveryError::Unreadable(
                        path,
                        error.into_io_error().unwrap_or_else(|| io::ErrorKind::Other.into()),
                    ));
                }
            },
        };
        if let Some(kind) = Kind::of_found(&path, config) {
            let real =
                locate(&path).map_err(|error| DiscoveryError::Unreadable(path.clone(), error))?;
            members.push(Member {
                link: path.is_symlink().then(|| way_out(&path)).flatten(),
                ..member(root, real, kind, Some(folder))
            });
        }
    }
    Ok(())
}

/// The absolute path, with no links among its folders.
fn locate(path: &Path) -> io::Result<PathBuf> {
    let absolute = std::path::absolute(path)?;
    let folder = absolute.parent().unwrap_or(&absolute).canonicalize()?;
    Ok(folder.join(absolute.file_name().unwrap_or_default()))
}

/// `searched` is the folder that it was found under, unless it was named.
fn member(root: &Path, path: PathBuf, kind: Kind, searched: Option<&Path>) -> Member {
    let setup = (kind == Kind::Bats).then(|| bats::find_setup(&path, searched)).flatten();
    Member { name: name(root, &path), path, kind, link: None, setup }
}

fn name(root: &Path, path: &Path) -> String {
    let relative = path.strip_prefix(root).ok().filter(|rest| !rest.as_os_str().is_empty());
    relative.unwrap_or(path).to_string_lossy().into_owned()
}
