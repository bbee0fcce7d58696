//! The folders that tests may write to, and their removal.

use std::convert::identity;
use std::fs::Permissions;
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread::{self, JoinHandle};

use cap_std::ambient_authority;
use cap_std::fs::Dir;

/// Hidden, so that `ls` shows only what a test made.
pub const HOME: &str = ".home";
pub const TMPDIR: &str = ".tmp";

/// The most folders that can be queued for removal. When the queue is full, jobs block.
const BACKLOG: usize = 8;

/// The parent of one run's scratch folders. It is dropped after the last process has gone, so it
/// also removes whatever a daemon wrote after its test file had ended.
#[derive(Debug)]
pub struct ScratchRoot {
    path: PathBuf,
    made: AtomicU64,
    /// The thread that removes folders, so that jobs do not wait for the disk. `None` under
    /// `--keep`.
    sweeper: Option<(Disposal, JoinHandle<()>)>,
}

/// Takes a folder to remove, or `None` when no more will come.
type Disposal = SyncSender<Option<PathBuf>>;

impl ScratchRoot {
    pub fn new(parent: &Path, keep: bool) -> io::Result<Self> {
        let mut builder = tempfile::Builder::new();
        builder.prefix("provebox-").permissions(private());
        let folder = builder.tempdir_in(parent.canonicalize()?)?;
        let sweeper = (!keep).then(start_sweeper).transpose()?;
        Ok(Self { path: folder.keep(), made: 1.into(), sweeper })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Makes a folder for the test file with this name: unique by its number, and recognisable under `--keep`.
    pub fn scratch(&self, test: &str) -> io::Result<Scratch> {
        let name = test.rsplit('/').next().unwrap_or_default().chars();
        let stem: String =
            name.take_while(|c| c.is_ascii_alphanumeric() || "-_".contains(*c)).take(20).collect();
        let path =
            self.path().join(format!("{}-{stem}", self.made.fetch_add(1, Ordering::Relaxed)));
        std::fs::create_dir(&path)?;
        let disposal = self.sweeper.as_ref().map(|(disposal, _)| disposal.clone());
        let scratch = Scratch { path, disposal };
        [HOME, TMPDIR].iter().try_for_each(|name| std::fs::create_dir(scratch.path.join(name)))?;
        Ok(scratch)
    }
}

impl Drop for ScratchRoot {
    fn drop(&mut self) {
        if let Some((disposal, thread)) = self.sweeper.take() {
            _ = disposal.send(None);
            _ = thread.join();
            _ = remove(&self.path);
        }
    }
}

fn start_sweeper() -> io::Result<(Disposal, JoinHandle<()>)> {
    let (disposal, folders) = sync_channel::<Option<PathBuf>>(BACKLOG);
    // Errors are ignored. What is left is tried again when the run's whole folder is removed.
    let sweep = move || {
        let all = folders.iter().map_while(identity).flat_map(|path| [annex(&path), path]);
        all.for_each(|path| _ = remove(&path));
    };
    Ok((disposal, thread::Builder::new().name("sweeper".into()).spawn(sweep)?))
}

/// A folder that is removed soon after it is dropped.
#[derive(Debug)]
pub struct Scratch {
    path: PathBuf,
    disposal: Option<Disposal>,
}

impl Scratch {
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The path of a sibling folder for the sandbox's own use. It is not created here, but is
    /// removed with the scratch folder.
    pub fn annex(&self) -> PathBuf {
        annex(&self.path)
    }
}

fn annex(scratch: &Path) -> PathBuf {
    scratch.with_extension("annex")
}

impl Drop for Scratch {
    fn drop(&mut self) {
        if let Some(disposal) = &self.disposal {
            _ = disposal.send(Some(std::mem::take(&mut self.path)));
        }
    }
}

fn private() -> Permissions {
    Permissions::from_mode(0o700)
}

/// Removes a tree of any depth, whatever its permissions, and follows no link.
///
/// Each subfolder is moved up to the top before it is emptied, so that this
/// needs neither recursion nor a descriptor for each level.
fn remove(path: &Path) -> io::Result<()> {
    /// The name for a subfolder that is moved to the top. It holds our pid, so that it is unlikely
    /// to clash with a test's files.
    fn hoisted(number: usize) -> String {
        format!(".removing-{}-{number}", std::process::id())
    }

    if path.is_symlink() {
        return std::fs::remove_file(path);
    }
    std::fs::set_permissions(path, private())?;
    let top = Dir::open_ambient_dir(path, ambient_authority())?;
    let mut pending = Vec::new();
    let mut count = 0;
    let mut empty = |folder: &Dir, pending: &mut Vec<String>| -> io::Result<()> {
        for entry in folder.entries()?.collect::<io::Result<Vec<_>>>()? {
            let name = entry.file_name();
            if !entry.file_type()?.is_dir() {
                folder.remove_file(name)?;
            } else if folder.remove_dir(&name).is_err() {
                folder.set_permissions(&name, cap_std::fs::Permissions::from_std(private()))?;
                count += 1;
                folder.rename(name, &top, hoisted(count))?;
                pending.push(hoisted(count));
            }
        }
        Ok(())
    };

    empty(&top, &mut pending)?;
    while let Some(name) = pending.pop() {
        empty(&top.open_dir(&name)?, &mut pending)?;
        top.remove_dir(name)?;
    }
    std::fs::remove_dir(path)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hostile_tree_is_removed_and_its_links_are_not_followed() {
        let outside = tempfile::tempdir().unwrap();
        std::fs::write(outside.path().join("precious"), "").unwrap();
        let root = ScratchRoot::new(&std::env::temp_dir(), false).unwrap();
        let scratch = root.scratch("1").unwrap();
        let path = scratch.path().to_owned();

        std::os::unix::fs::symlink(outside.path(), path.join("link")).unwrap();
        std::fs::create_dir_all(path.join("locked/inner")).unwrap();
        std::fs::set_permissions(path.join("locked"), Permissions::from_mode(0o000)).unwrap();
        let mut folder = Dir::open_ambient_dir(&path, ambient_authority()).unwrap();
        for _ in 0..5000 {
            folder.create_dir("deep").unwrap();
            folder = folder.open_dir("deep").unwrap();
        }

        drop((scratch, root));
        assert!(!path.exists());
        assert!(outside.path().join("precious").exists());
    }
}
