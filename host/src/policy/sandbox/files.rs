//! The files that guests may reach.

use std::fs::Metadata;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use cap_std::fs::Dir;

use super::Sandbox;
use super::errors::Hidden;
use crate::folder::permissions;

/// A folder that guests may open.
#[derive(Clone, Copy, Debug)]
pub struct GuestFolder<'a> {
    /// Where guests and commands find it.
    pub path: &'a Path,
    /// Where the host finds it.
    pub real: &'a Path,
    pub is_writable: bool,
}

impl Sandbox {
    pub fn guest_folders(&self) -> impl Iterator<Item = GuestFolder<'_>> {
        let (reach, stand_ins) = (&self.policy.reach, self.confinement.stand_ins());
        let granted = || reach.write.iter().map(PathBuf::as_path).chain([self.scratch()]);
        let copy = || stand_ins.iter().filter(|it| it.is_copy).map(|it| &*it.path);
        // WASI uses the preopened folder with the longest matching path. So leave out a read-only
        // folder inside a writable one, which would make that part read-only.
        let readable = [self.project()].into_iter().chain(reach.read.iter().map(PathBuf::as_path));
        let readable = readable
            .filter(move |path| !granted().chain(copy()).any(|root| path.starts_with(root)));

        let folder = |is_writable| move |path| GuestFolder { path, real: path, is_writable };
        let machines = readable.map(folder(false)).chain(granted().map(folder(true)));
        let stand_ins = stand_ins.iter().map(|it| GuestFolder {
            path: &it.path,
            real: &it.real,
            is_writable: true,
        });
        machines.filter(|folder| folder.path.is_dir()).chain(stand_ins)
    }

    /// A path without its links, if guests may read what it leads to. This grants
    /// nothing: opening the result goes through cap-std like any other path.
    pub fn resolve(&self, path: &Path) -> Option<PathBuf> {
        let real = self.view().resolve(&self.scratch().join(path)).ok()?;
        self.guest_folders().any(|folder| real.starts_with(folder.path)).then_some(real)
    }

    /// Opens a folder that guests may read.
    pub fn open_folder(&self, path: &Path) -> io::Result<Dir> {
        let (root, inside) = self.find(path, false)?;
        root.open_dir(inside)
    }

    /// What a command would find at a path: its real path and its metadata. A file that the
    /// sandbox hides is an error, so that no test passes because it seemed to be missing.
    pub fn look(&self, path: &Path) -> Result<Option<(PathBuf, Metadata)>, Hidden> {
        let found = self.view().resolve(path).and_then(|it| Ok((it, self.view().metadata(path)?)));
        found
            .map(Some)
            .or_else(|_| self.if_hidden(path).filter(|_| path.exists()).map_or(Ok(None), Err))
    }

    pub fn set_mode(&self, path: &Path, mode: u32) -> io::Result<()> {
        let (root, inside) = self.find(path, true)?;
        root.set_permissions(inside, permissions(mode & 0o777))
    }

    /// Makes a symbolic link. Any target is safe, since access is checked when a guest or a command
    /// follows the link.
    pub fn link(&self, path: &Path, target: &Path) -> io::Result<()> {
        let (parent, name) =
            path.parent().zip(path.file_name()).ok_or(ErrorKind::InvalidFilename)?;
        let (root, inside) = self.find(parent, true)?;
        root.symlink_contents(target, inside.join(name))
    }

    /// Opens the innermost guest folder that contains `path`, and returns it with the path relative
    /// to it.
    fn find(&self, path: &Path, to_write: bool) -> io::Result<(Dir, PathBuf)> {
        let right = if to_write { "write to" } else { "read" };
        let missing = || io::Error::other(format!("there is none there that tests may {right}"));
        let path = self.resolve(path).ok_or_else(missing)?;
        let around = self.guest_folders().filter(|folder| path.starts_with(folder.path));
        let folder = around.max_by_key(|folder| folder.path.as_os_str().len());
        let folder = folder.filter(|it| it.is_writable || !to_write).ok_or_else(missing)?;
        let inside = Path::new(".").join(path.strip_prefix(folder.path).map_err(|_| missing())?);
        Ok((Dir::open_ambient_dir(folder.real, cap_std::ambient_authority())?, inside))
    }
}
