//! Finding out whether a test file has changed any of a room's own files.

use std::os::fd::OwnedFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use rustix::fs::llistxattr;
use walkdir::{DirEntry, WalkDir};

use crate::confine::view;

/// The state of everything below some folders, at one moment.
///
/// They must be in a tmpfs, or be folders in which nothing can be made. A new file then shows in
/// the size of its folder, so checking needs only the paths that are known already.
#[derive(Debug)]
pub struct Inventory {
    items: Vec<(Option<State>, PathBuf)>,
    folders: Vec<OwnedFd>,
}

/// Any change moves an inode's change time. But before Linux 6.13 that clock ticks only every
/// few milliseconds, so the properties that a command could set are compared too.
#[derive(Debug, PartialEq, Eq)]
struct State {
    inode: u64,
    size: u64,
    mode: u32,
    group: u32,
    /// When it was modified and when it was changed, each in seconds and nanoseconds.
    times: [i64; 4],
    /// The length of the names of its extended attributes, which include access control lists.
    attributes: Option<usize>,
}

impl Inventory {
    pub fn take(folders: Vec<OwnedFd>) -> Self {
        let mut inventory = Self { items: Vec::new(), folders };
        inventory.retake();
        inventory
    }

    /// Takes the present state as the one to compare with.
    pub fn retake(&mut self) {
        let walk = |folder| WalkDir::new(view::name_of(folder).join("."));
        // The one folder that cannot be listed is an overlay's work folder, which no command sees.
        let paths = self.folders.iter().flat_map(walk).flatten().map(DirEntry::into_path);
        self.items = paths.map(|path| (State::of(&path), path)).collect();
    }

    /// Stops at the first difference. A folder comes before what is in it, so no link that has
    /// taken a folder's place is followed.
    pub fn is_unchanged(&self) -> bool {
        self.items.iter().all(|(state, path)| State::of(path) == *state)
    }
}

impl State {
    fn of(path: &Path) -> Option<Self> {
        let found = path.symlink_metadata().ok()?;
        Some(Self {
            inode: found.ino(),
            size: found.size(),
            mode: found.mode(),
            group: found.gid(),
            times: [found.mtime(), found.mtime_nsec(), found.ctime(), found.ctime_nsec()],
            attributes: llistxattr(path, &mut [0_u8; 0]).ok(),
        })
    }
}

#[cfg(test)]
mod tests {
    use std::fs::{self, File, Permissions};
    use std::os::unix::fs::PermissionsExt;
    use std::path::Path;
    use std::time::SystemTime;

    use super::*;

    #[test]
    fn each_change_shows_and_reading_does_not() {
        let changes: [fn(&Path); 5] = [
            |inner| fs::write(inner.join("new"), "").unwrap(),
            |inner| fs::remove_dir(inner).unwrap(),
            |inner| fs::rename(inner, inner.with_extension("moved")).unwrap(),
            |inner| fs::set_permissions(inner, Permissions::from_mode(0o711)).unwrap(),
            |inner| File::open(inner).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap(),
        ];
        for change in changes {
            let top = tempfile::tempdir_in("/dev/shm").unwrap();
            let inner = top.path().join("outer/inner");
            fs::create_dir_all(&inner).unwrap();
            let mut inventory = Inventory::take(vec![File::open(top.path()).unwrap().into()]);
            assert!(inner.read_dir().unwrap().next().is_none() && inventory.is_unchanged());
            change(&inner);
            assert!(!inventory.is_unchanged());
            inventory.retake();
            assert!(inventory.is_unchanged());
        }
    }
}
