//! A folder of expected files.
//!
//! Unlike a single file of expected output, an entry of a tree may be hidden, executable or a link.
//! To keep that safe, the folder itself may not be hidden or contain the test, and nothing is
//! written through a link.

use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Component, Path};

use super::disk;
use super::news::{Ask, News, Preview};
use crate::config::Config;
use crate::folder::check_link;
use crate::suite::is_executable;
use crate::testing::Replacement;
use crate::text::reason;

/// Each path is relative to the tree.
pub type Changes = Vec<(String, Replacement)>;

/// Fails unless all of these changes may be made. `real` is `path` without its links.
pub fn check(
    path: &Path,
    real: &Path,
    changes: &Changes,
    test: &Path,
    config: &Config,
) -> io::Result<()> {
    let refusal = match () {
        () if disk::has_link(path) => Some("it is a link, or is reached through one"),
        () if disk::is_hidden(real, config)? => Some("it is hidden"),
        () if test.starts_with(real) || real == config.root => {
            Some("it holds the test, or is the project")
        }
        () if real.exists() && !real.is_dir() => Some("it is not a folder"),
        () => None,
    };
    refusal.map_or(Ok(()), |why| Err(io::Error::other(why)))?;
    changes.iter().try_for_each(|(inside, replacement)| {
        check_entry(real, inside.as_ref(), replacement, config)
            .map_err(|error| io::Error::other(format!("{inside}: {}", reason(&error))))
    })
}

fn check_entry(
    root: &Path,
    inside: &Path,
    replacement: &Replacement,
    config: &Config,
) -> io::Result<()> {
    let is_root = inside.as_os_str().is_empty();
    if !inside.components().all(|part| matches!(part, Component::Normal(_)))
        || (is_root && !matches!(replacement, Replacement::Folder))
    {
        return Err(io::ErrorKind::InvalidFilename.into());
    }
    // Nothing may be written inside `.git`, since git would run a hook or a command configured
    // there.
    let is_gits = inside.iter().any(|part| part.eq_ignore_ascii_case(".git"));
    let is_test = !matches!(replacement, Replacement::Folder)
        && disk::is_test_or_configuration(&root.join(inside), config);
    if is_gits || is_test {
        return Err(io::Error::other(
            "it is part of a git repository, a test or the configuration",
        ));
    }
    if let Replacement::Link(target) = replacement {
        check_link(inside, target.as_ref())?;
    }
    disk::check_not_plugin(&root.join(inside), config)
}

/// Makes the changes, and returns a message for each. `name` is the tree's name in those messages.
pub fn write(
    root: &Path,
    name: &str,
    mut changes: Changes,
    mut ask: Option<Ask<'_, '_>>,
) -> Vec<News> {
    // Removals come first, from the inside out.
    changes.sort_by(|(a, _), (b, _)| Path::new(a).cmp(b.as_ref()));
    let (removals, others): (Changes, Changes) =
        changes.into_iter().partition(|(_, it)| matches!(it, Replacement::Nothing));
    let mut all = Vec::new();
    for (inside, replacement) in removals.into_iter().rev().chain(others) {
        let path: std::path::PathBuf = root.join(&inside).components().collect();
        let name = format!("{name}/{inside}");
        if ask.as_mut().is_none_or(|ask| is_accepted(&path, &name, &replacement, ask)) {
            let done = if matches!(replacement, Replacement::Nothing) {
                News::Removed
            } else {
                News::Updated
            };
            all.push(News::of(done, &name, replace(&path, replacement)));
        }
    }
    all
}

fn is_accepted(path: &Path, name: &str, replacement: &Replacement, ask: Ask<'_, '_>) -> bool {
    let is_file = !path.is_symlink() && path.is_file();
    let old = is_file.then(|| fs::read(path).ok()).flatten().unwrap_or_default();
    let (what, new) = match replacement {
        Replacement::Nothing => ("removed".into(), &[][..]),
        Replacement::Folder => ("a folder".into(), &[][..]),
        Replacement::File(content) => ("a plain file".into(), &content[..]),
        Replacement::Executable(content) => ("an executable file".into(), &content[..]),
        Replacement::Link(target) => (format!("a link to {target}"), &[][..]),
    };
    ask(Preview { title: format!("{name}: {what}"), old: &old, new })
}

fn replace(path: &Path, replacement: Replacement) -> io::Result<()> {
    let parent = path.with_file_name("");
    if disk::has_link(&parent.components().collect::<std::path::PathBuf>()) {
        return Err(io::Error::other("it is reached through a link"));
    }
    let has_content = matches!(replacement, Replacement::File(_) | Replacement::Executable(_));
    match path.symlink_metadata() {
        Ok(old) if old.is_dir() && matches!(replacement, Replacement::Folder) => {}
        Ok(old) if old.is_dir() => fs::remove_dir(path)?,
        Ok(old) if !(old.is_file() && has_content) => fs::remove_file(path)?,
        _ => {}
    }
    let (content, wants_executable) = match replacement {
        Replacement::Nothing => return Ok(()),
        Replacement::Folder => return fs::create_dir_all(path),
        Replacement::Link(target) => {
            return fs::create_dir_all(parent).and_then(|()| symlink(target, path));
        }
        Replacement::File(content) => (content, false),
        Replacement::Executable(content) => (content, true),
    };
    fs::create_dir_all(parent)?;
    disk::replace(path, &content)?;
    if wants_executable || is_executable(path) {
        let plain = path.metadata()?.permissions().mode() & 0o666;
        let executable = if wants_executable { (plain & 0o444) >> 2 } else { 0 };
        fs::set_permissions(path, Permissions::from_mode(plain | executable))?;
    }
    Ok(())
}
