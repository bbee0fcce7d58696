//! The git checkout around a project. A suite that is started in `t/` needs the `lib/` beside it.

use std::env;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use crate::confine::PRIVATE_FOLDERS;

/// The top of the git checkout that contains this folder. `None` if that would expose too much: if
/// the checkout contains the home folder or a temporary folder, or another user owns its `.git`.
pub fn around(project: &Path) -> Option<&Path> {
    let top = project.ancestors().find(|folder| folder.join(".git").exists())?;
    let home = env::home_dir().and_then(|home| home.canonicalize().ok());
    let mut shared = PRIVATE_FOLDERS.iter().map(Path::new).chain(home.as_deref());
    // In a shared folder, another user could plant a `.git` to widen what tests can read.
    let owner = |path: &Path| path.symlink_metadata().ok().map(|file| file.uid());
    let is_own = owner(&top.join(".git")) == owner(project);
    (is_own && !shared.any(|folder| folder.starts_with(top))).then_some(top)
}
