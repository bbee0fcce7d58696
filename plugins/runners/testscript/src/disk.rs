//! Files by their absolute paths. WASI follows no absolute link, so the host is asked to.

use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use provebox_sdk::{files, places};

/// Commands have it, and WASI does not.
pub const NULL: &str = "/dev/null";

/// Joins as Go does: a `..` takes away the name before it.
pub fn join(folder: &Path, name: &str) -> PathBuf {
    let mut path = PathBuf::new();
    for part in folder.join(name).components() {
        if part == Component::ParentDir {
            path.pop();
        } else {
            path.push(part);
        }
    }
    path
}

/// The same path, with no links in the part that exists.
fn followed(path: &Path) -> PathBuf {
    let real = |start: &Path| Some(places::resolve(start)?.join(path.strip_prefix(start).ok()?));
    path.ancestors().find_map(real).map_or_else(|| path.into(), |it| it.components().collect())
}

/// As [`followed`], except that a link at its very end stays.
fn located(path: &Path) -> PathBuf {
    let parts = path.parent().zip(path.file_name());
    parts.map_or_else(|| path.into(), |(folder, name)| followed(folder).join(name))
}

pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    if path == Path::new(NULL) { Ok(Vec::new()) } else { places::read(path) }
}

pub fn write(path: &Path, content: &[u8]) -> io::Result<()> {
    if path == Path::new(NULL) {
        return Ok(());
    }
    fs::write(path, content).or_else(|_| fs::write(followed(path), content))
}

pub fn make_folders(path: &Path) -> io::Result<()> {
    fs::create_dir_all(path).or_else(|_| fs::create_dir_all(followed(path)))
}

pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    fs::rename(located(from), located(to))
}

/// Removes a file or a whole folder, even a read-only one. It need not exist.
pub fn remove(path: &Path) -> io::Result<()> {
    let path = located(path);
    match path.symlink_metadata() {
        Ok(found) if found.is_dir() => fs::remove_dir_all(&path).or_else(|_| {
            unlock(&path)?;
            fs::remove_dir_all(&path)
        }),
        Ok(_) => fs::remove_file(&path),
        Err(error) if files::look(&path)?.is_some() => Err(error),
        Err(_) => Ok(()),
    }
}

fn unlock(top: &Path) -> io::Result<()> {
    let mut folders = vec![top.to_owned()];
    while let Some(folder) = folders.pop() {
        files::set_mode(&folder, 0o777)?;
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            folders.extend(entry.file_type()?.is_dir().then(|| entry.path()));
        }
    }
    Ok(())
}
