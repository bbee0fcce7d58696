//! Finding test files.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use provebox_text::suggest;
use walkdir::{DirEntry, WalkDir};

use super::kind::{Kind, endings, is_data_folder};
use super::member::Member;
use super::target;
use crate::config::{Config, FILE_NAME};
use crate::program::Prove;
use crate::text::reason;

const DEFAULT_FOLDERS: [&str; 2] = ["t", "tests"];
/// These folders, like hidden ones, are searched only if the user names them. Git's ignore rules
/// are not used: a built `*.test.wasm` is often ignored, and must still be found.
const PASSED_OVER: [&str; 2] = ["node_modules", "target"];

#[derive(Debug, thiserror::Error)]
pub enum DiscoveryError {
    #[error("{}: {}", .0.display(), reason(.1))]
    Unreadable(PathBuf, io::Error),
    #[error("{}: not a test file; it should be executable, end in one of {endings}, or be given to a runner with --as", .path.display())]
    UnknownKind { path: PathBuf, endings: String },
    #[error("no test found in {places}; a test's name ends in one of {endings}")]
    NoneIn { places: String, endings: String },
    #[error("there is no runner `{0}`; {advice}", advice = suggest(.0, .1))]
    UnknownRunner(String, Vec<String>),
    #[error(
        "--as needs the names of files; to give a runner a whole folder, use `kinds` in {FILE_NAME}"
    )]
    AssignedFolder,
    #[error("{}: a test is chosen from a file, and this is a folder", .0.display())]
    PickedFolder(PathBuf),
    #[error(
        "no test found: name a file or folder, put tests in t/ or tests/, or set `paths` in {FILE_NAME}"
    )]
    Nowhere,
}

/// How the kind of a file that the user names is decided.
#[derive(Clone, Copy)]
pub enum Naming<'a> {
    /// By the file's name and the configuration.
    Usual,
    /// `--exec`: the file may have any name, since every file is run by the given command.
    Exec,
    /// `--as`: the file goes to this runner.
    As(&'a str),
}

/// The tests at the given targets, else at the project's own paths. Each comes once: in
/// the order of the targets, and by name within a folder.
pub fn discover(
    config: &Config,
    given: &[PathBuf],
    naming: Naming<'_>,
) -> Result<Vec<Member>, DiscoveryError> {
    let root = &config.root;
    let inside = |path: &PathBuf| path.canonicalize().is_ok_and(|real| real.starts_with(root));
    let usual = DEFAULT_FOLDERS.iter().map(|name| root.join(name));
    let usual = usual.filter(|folder| folder.is_dir() && inside(folder));
    let whole = |path| (path, None);
    let targets: Vec<_> = match (given, &config.paths) {
        ([], _) if matches!(naming, Naming::As(_)) => return Err(DiscoveryError::AssignedFolder),
        ([], Some(configured)) => configured.iter().cloned().map(whole).collect(),
        ([], None) => usual.chain(config.proverc.paths.clone()).map(whole).collect(),
        (given, _) => given.iter().map(|path| target::split(path, Path::exists)).collect(),
    };

    let mut members = Vec::new();
    for (path, pick) in &targets {
        let unreadable = |error| DiscoveryError::Unreadable(path.clone(), error);
        match (path.metadata().map_err(unreadable)?.is_dir(), naming) {
            (true, Naming::As(_)) => return Err(DiscoveryError::AssignedFolder),
            (true, _) if pick.is_some() => return Err(DiscoveryError::PickedFolder(path.clone())),
            (true, _) => search(config, &path.canonicalize().map_err(unreadable)?, &mut members)?,
            (false, _) => {
                let real = locate(path).map_err(unreadable)?;
                let kind = named_kind(config, &real, naming)?.ok_or_else(|| {
                    DiscoveryError::UnknownKind { path: path.clone(), endings: endings(config) }
                })?;
                let picks = pick.iter().cloned().collect();
                members.push(Member { picks, ..member(root, real, kind, None) });
            }
        }
    }
    if matches!(naming, Naming::Exec) {
        members.iter_mut().for_each(|member| member.kind = Kind::Program(&Prove::Executable));
    }

    let places: Vec<_> = targets.iter().map(|(path, _)| name(root, path)).collect();
    match members[..] {
        [] if places.is_empty() => Err(DiscoveryError::Nowhere),
        [] => Err(DiscoveryError::NoneIn { places: places.join(", "), endings: endings(config) }),
        _ => Ok(without_repeats(members)),
    }
}

fn named_kind(
    config: &Config,
    path: &Path,
    naming: Naming<'_>,
) -> Result<Option<Kind>, DiscoveryError> {
    match naming {
        Naming::Usual => Ok(Kind::of_named(path, config)),
        Naming::Exec => Ok(Some(Kind::Program(&Prove::Executable))),
        Naming::As(name) => Kind::assigned(name, path, &config.runners)
            .map(Some)
            .ok_or_else(|| DiscoveryError::UnknownRunner(name.into(), config.runners.names())),
    }
}

/// A file that is named again runs once, with all the tests that were asked for.
fn without_repeats(members: Vec<Member>) -> Vec<Member> {
    let (mut kept, mut indexes) = (Vec::<Member>::new(), HashMap::new());
    for member in members {
        match indexes.entry(member.path.clone()) {
            Entry::Vacant(entry) => {
                entry.insert(kept.len());
                kept.push(member);
            }
            Entry::Occupied(entry) => match &mut kept[*entry.get()].picks {
                picks if picks.is_empty() || member.picks.is_empty() => picks.clear(),
                picks => picks.extend(member.picks),
            },
        }
    }
    kept
}

/// Adds the test files below `folder` to `members`. A link to a folder is followed only if it stays
/// inside the project or `folder`.
fn search(config: &Config, folder: &Path, members: &mut Vec<Member>) -> Result<(), DiscoveryError> {
    let (root, searched) = (&config.root, Arc::<Path>::from(folder));
    let way_out = |path: &Path| {
        path.canonicalize().ok().filter(|real| !real.starts_with(root) && !real.starts_with(folder))
    };
    let wanted = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        let barred = || {
            PASSED_OVER.contains(&&*name)
                || is_data_folder(entry.path(), config)
                // A submodule, or another checkout, has tests of its own.
                || entry.path().join(".git").exists()
                || (entry.path_is_symlink() && way_out(entry.path()).is_some())
        };
        let is_folder = entry.file_type().is_dir();
        let is_excluded = || config.exclude.matches(entry.path(), is_folder);
        entry.depth() == 0
            || !(name.starts_with('.')
                || is_excluded()
                || is_beside_run_t(entry.path())
                || (is_folder && barred()))
    };
    for entry in
        WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter().filter_entry(wanted)
    {
        let path = match entry {
            Ok(entry) if entry.file_type().is_dir() => continue,
            Ok(entry) => entry.into_path(),
            Err(error) => match error.path().unwrap_or(folder).to_owned() {
                // Skip a hidden broken link, such as an editor's lock file, and a loop of links.
                path if path.is_symlink()
                    && path.file_name().is_some_and(|n| n.as_encoded_bytes()[0] == b'.') =>
                {
                    continue;
                }
                _ if error.loop_ancestor().is_some() => continue,
                // Keep any other broken link. If it has a test's name, it fails when it is run.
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
                ..member(root, real, kind, Some(searched.clone()))
            });
        }
    }
    Ok(())
}

/// Whether a path is the data of a dune cram test: anything beside `run.t` in a folder `NAME.t`.
fn is_beside_run_t(path: &Path) -> bool {
    const RUN: &str = "run.t";

    let is_dunes = |folder: &Path| {
        folder.extension().is_some_and(|it| it == "t") && folder.join(RUN).is_file()
    };
    !path.ends_with(RUN) && path.parent().is_some_and(is_dunes)
}

/// The absolute path, with no links among its folders.
fn locate(path: &Path) -> io::Result<PathBuf> {
    let absolute = std::path::absolute(path)?;
    let folder = absolute.parent().unwrap_or(&absolute).canonicalize()?;
    Ok(folder.join(absolute.file_name().unwrap_or_default()))
}

fn member(root: &Path, path: PathBuf, kind: Kind, searched: Option<Arc<Path>>) -> Member {
    let (name, picks) = (name(root, &path), Vec::new());
    Member { name, path, only: None, kind, picks, is_doubtful: false, link: None, searched }
}

fn name(root: &Path, path: &Path) -> String {
    let relative = path.strip_prefix(root).ok().filter(|rest| !rest.as_os_str().is_empty());
    relative.unwrap_or(path).to_string_lossy().into_owned()
}
