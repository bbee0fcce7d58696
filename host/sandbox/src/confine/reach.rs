//! What the commands of a run may touch, whichever back end enforces it.

use std::collections::HashSet;
use std::ffi::OsString;
use std::io;
use std::path::{Component, Path, PathBuf};

use rustix::io::Errno;
use serde::{Deserialize, Serialize};

use super::ProjectAccess;

/// Each room has a private version of these folders, unless a grant gives it the machine's.
pub const PRIVATE_FOLDERS: [&str; 3] = ["/dev/shm", "/tmp", "/var/tmp"];

/// The devices that every command may use.
pub const HARMLESS_DEVICES: &[&str] =
    &["/dev/null", "/dev/zero", "/dev/full", "/dev/random", "/dev/urandom", "/dev/tty"];

/// The most links that are followed in one path, as in the kernel.
const MOST_LINKS: usize = 40;

/// The paths and the network access that commands are allowed. All paths are absolute, and contain
/// no symbolic links.
#[derive(Clone, Debug, Default)]
pub struct Reach {
    /// The project's folder.
    pub project: PathBuf,
    /// The folder that a test file's throwaway copy covers: the project, or the git checkout around
    /// it.
    pub checkout: PathBuf,
    /// What programs need in order to run at all.
    pub system: Vec<PathBuf>,
    /// What is granted for reading.
    pub read: Vec<PathBuf>,
    /// What is granted for reading and writing.
    pub write: Vec<PathBuf>,
    /// Whether commands may use the machine's network.
    pub net: bool,
    /// The symbolic links that were followed to resolve the paths above. A room recreates them.
    pub links: Vec<Link>,
    /// The parent of all scratch folders. A test file may touch only its own scratch folder.
    pub scratch_root: PathBuf,
}

/// A symbolic link.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Link {
    /// Where it is.
    #[serde(with = "crate::any_path")]
    pub path: PathBuf,
    /// What it holds.
    #[serde(with = "crate::any_path")]
    pub target: PathBuf,
}

/// What a command may do to a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Right {
    /// Nothing.
    None,
    /// Read it.
    Read,
    /// Read and change it.
    Write,
}

impl Reach {
    /// The paths that every test file may read. Those in `write` are not included.
    pub fn readable(&self) -> impl Iterator<Item = &Path> {
        self.system.iter().chain(&self.read).chain([&self.project]).map(PathBuf::as_path)
    }

    /// The folder that a file may read as the project.
    pub fn project_for(&self, access: ProjectAccess) -> &Path {
        match access {
            ProjectAccess::ReadOnly => &self.project,
            ProjectAccess::Copy => &self.checkout,
        }
    }

    /// What a test file may do to the machine's file at this path, as opposed to a copy of it.
    pub fn right(&self, path: &Path, access: ProjectAccess) -> Right {
        let mut readable = self.readable().chain([self.project_for(access)]);
        if self.write.iter().any(|root| path.starts_with(root)) {
            Right::Write
        } else if readable.any(|root| path.starts_with(root)) {
            Right::Read
        } else {
            Right::None
        }
    }

    /// Whether this folder is, or is an ancestor of, a path that commands may use.
    pub fn leads_through(&self, folder: &Path) -> bool {
        let others = self.write.iter().chain([&self.scratch_root]).map(PathBuf::as_path);
        let links = self.links.iter().map(|link| link.path.as_path());
        let private = PRIVATE_FOLDERS.iter().map(Path::new);
        self.readable()
            .chain(others)
            .chain(links)
            .chain(private)
            .any(|path| path.starts_with(folder))
    }
}

/// As [`Path::canonicalize`] for an absolute path, and adds the links on the way to `links`.
/// A room needs those too, so that the path works there as it was written.
pub fn follow_links(path: &Path, links: &mut Vec<Link>) -> io::Result<PathBuf> {
    follow_links_past(&mut HashSet::new(), path, links)
}

/// As [`follow_links`], for many paths with the same folders. `plain` has the paths that are known
/// to be no links, which are not looked at again.
pub fn follow_links_past(
    plain: &mut HashSet<OsString>,
    path: &Path,
    links: &mut Vec<Link>,
) -> io::Result<PathBuf> {
    let (mut real, mut rest, mut followed) = (PathBuf::new(), path.to_owned(), Vec::new());
    loop {
        let mut components = rest.components();
        let Some(first) = components.next() else { break };
        let mut next = components.as_path().to_owned();
        if first == Component::ParentDir {
            real.pop();
        } else if first != Component::CurDir {
            real.push(first);
            if plain.contains(real.as_os_str()) || !real.symlink_metadata()?.is_symlink() {
                plain.insert(real.clone().into());
            } else {
                let target = real.read_link()?;
                next = target.join(next);
                followed.push(Link { path: real.clone(), target });
                real.pop();
            }
        }
        if followed.len() > MOST_LINKS {
            return Err(Errno::LOOP.into());
        }
        rest = next;
    }
    links.extend(followed);
    Ok(real)
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::symlink;

    use super::*;

    #[test]
    fn links_are_followed_as_the_kernel_does_and_noted() {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().canonicalize().unwrap();
        std::fs::create_dir_all(root.join("real/inner")).unwrap();
        symlink("./real/inner", root.join("relative")).unwrap();
        symlink(root.join("relative"), root.join("absolute")).unwrap();
        symlink("circle", root.join("circle")).unwrap();

        let mut links = Vec::new();
        assert_eq!(follow_links(&root.join("absolute/.."), &mut links).unwrap(), root.join("real"));
        for broken in ["circle", "relative/missing"] {
            assert!(follow_links(&root.join(broken), &mut links).is_err());
        }
        let noted: Vec<_> = links.iter().map(|link| link.path.file_name().unwrap()).collect();
        assert_eq!(noted, ["absolute", "relative"]);
    }
}
