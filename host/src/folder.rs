//! Listing and copying folders that a test's processes may be changing meanwhile.
//!
//! Every path is opened through cap-std, so no link leads out of the folder that is given.

use std::fs::Permissions;
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Component, Path, PathBuf};

use cap_std::fs::{Dir, FileTypeExt, MetadataExt, OpenOptions, OpenOptionsExt};

use crate::text::reason;

/// The longest path that is listed. It is Linux's `PATH_MAX`, so no program could open a longer
/// one.
const LONGEST_PATH: usize = 4096;
/// What an entry takes on a disk, besides its content.
const ENTRY_BYTES: u64 = 4096;

pub enum Item {
    Folder {
        mode: u32,
    },
    File {
        mode: u32,
        bytes: u64,
    },
    Link(PathBuf),
    /// Anything else, with a description such as "a named pipe".
    Other(&'static str),
}

/// Why a walk or a copy failed. `E` is the error with which the caller's callback can stop it.
#[derive(Debug, thiserror::Error)]
pub enum Fault<E> {
    #[error("{}", reason(.0))]
    Unopened(io::Error),
    #[error("{}: {}", .0.display(), reason(.1))]
    At(PathBuf, io::Error),
    #[error(transparent)]
    Stopped(#[from] E),
}

/// Shows `visit` everything in a folder, each subfolder before its content. It follows no link.
pub fn walk<E>(
    root: &Dir,
    mut visit: impl FnMut(&Path, &Item) -> Result<(), Fault<E>>,
) -> Result<(), Fault<E>> {
    let mut unread = vec![PathBuf::new()];
    while let Some(folder) = unread.pop() {
        let at = |error| Fault::At(Path::new(".").join(&folder), error);
        for entry in root.read_dir(Path::new(".").join(&folder)).map_err(at)? {
            let path = folder.join(entry.map_err(at)?.file_name());
            let item = examine(root, &path).map_err(|error| Fault::At(path.clone(), error))?;
            visit(&path, &item)?;
            unread.extend(matches!(item, Item::Folder { .. }).then_some(path));
        }
    }
    Ok(())
}

fn examine(root: &Dir, path: &Path) -> io::Result<Item> {
    if path.as_os_str().len() > LONGEST_PATH {
        return Err(io::ErrorKind::InvalidFilename.into());
    }
    let metadata = root.symlink_metadata(path)?;
    let (kind, mode) = (metadata.file_type(), metadata.mode() & 0o777);
    Ok(match kind {
        _ if kind.is_dir() && root.read_dir(path).is_err() => {
            Item::Other("a folder that cannot be read")
        }
        _ if kind.is_dir() => Item::Folder { mode },
        _ if kind.is_file() => Item::File { mode, bytes: metadata.len() },
        _ if kind.is_symlink() => Item::Link(root.read_link_contents(path)?),
        _ if kind.is_fifo() => Item::Other("a named pipe"),
        _ if kind.is_socket() => Item::Other("a socket"),
        _ => Item::Other("a device"),
    })
}

/// Copies the contents of `source` to the subfolder `inside` of `target`, with modes and links.
/// `admit` is called with each entry's size before it is copied, and can stop the copy.
pub fn copy<E>(
    source: &Dir,
    target: &Dir,
    inside: &Path,
    mut admit: impl FnMut(u64) -> Result<(), E>,
) -> Result<(), Fault<E>> {
    let inside = Path::new(".").join(inside);
    let target = target.create_dir_all(&inside).and_then(|()| target.open_dir(&inside));
    let (target, mut folders) = (target.map_err(Fault::Unopened)?, Vec::new());
    walk(source, |path, item| {
        admit(ENTRY_BYTES + if let Item::File { bytes, .. } = item { *bytes } else { 0 })?;
        if let Item::Folder { mode } = item {
            folders.push((path.to_owned(), *mode));
        }
        copy_item(source, &target, path, item).map_err(|error| Fault::At(path.into(), error))
    })?;
    // Set the folders' modes last, since a read-only folder could not be filled.
    folders.into_iter().rev().try_for_each(|(path, mode)| {
        target.set_permissions(&path, permissions(mode)).map_err(|error| Fault::At(path, error))
    })
}

fn copy_item(source: &Dir, target: &Dir, path: &Path, item: &Item) -> io::Result<()> {
    match (target.symlink_metadata(path), item) {
        (Ok(old), Item::Folder { .. }) if old.is_dir() => {
            return target.set_permissions(path, permissions(0o700));
        }
        (Ok(old), _) if old.is_dir() => target.remove_dir_all(path)?,
        (Ok(_), _) => target.remove_file(path)?,
        (Err(_), _) => {}
    }
    match item {
        Item::Folder { .. } => target.create_dir(path),
        Item::File { mode, bytes } => {
            // The file may have been replaced by a named pipe since it was listed. Without
            // `O_NONBLOCK`, opening that would hang.
            let from = source
                .open_with(path, OpenOptions::new().read(true).custom_flags(libc::O_NONBLOCK))?;
            let from = from.into_std();
            let mut to =
                target.open_with(path, OpenOptions::new().write(true).create_new(true))?.into_std();
            io::copy(&mut io::Read::take(&from, *bytes), &mut to)?;
            to.set_modified(from.metadata()?.modified()?)?;
            to.set_permissions(Permissions::from_mode(*mode))
        }
        Item::Link(to) => check_link(path, to).and_then(|()| target.symlink(to, path)),
        Item::Other(what) => Err(io::Error::other(format!("it is {what}"))),
    }
}

pub fn permissions(mode: u32) -> cap_std::fs::Permissions {
    cap_std::fs::Permissions::from_std(Permissions::from_mode(mode))
}

/// Fails unless a link at this path within a folder is sure to stay in that folder. A `..` after a
/// name is refused too, since that name may be another link.
pub fn check_link(path: &Path, target: &Path) -> io::Result<()> {
    let parts = || target.components().filter(|part| *part != Component::CurDir);
    let up = parts().take_while(|part| *part == Component::ParentDir).count();
    if up < path.components().count()
        && parts().skip(up).all(|it| matches!(it, Component::Normal(_)))
    {
        return Ok(());
    }
    Err(io::Error::other(format!(
        "it is a link to {}, which may lead out of the folder",
        target.display()
    )))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_link_must_be_sure_to_stay_inside() {
        let stays =
            |(path, target): (&str, &str)| check_link(path.as_ref(), target.as_ref()).is_ok();
        assert!(
            [("a", "b/c"), ("a", "."), ("a/b", "../c"), ("a/b/c", "./../../d")]
                .into_iter()
                .all(stays)
        );
        assert!(
            ![("a", ".."), ("a", "/b"), ("a/b", "../../c"), ("a", "b/..")].into_iter().any(stays)
        );
    }
}
