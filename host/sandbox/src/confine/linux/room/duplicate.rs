//! A real copy of the project, made once per run, to serve as the lower layer of the overlays.
//!
//! It is needed when an overlay cannot use the project itself: if the project belongs to another
//! user, or has other file systems mounted inside it.

use std::fs::{self, File, FileTimes, Metadata};
use std::io::{self, ErrorKind};
use std::os::unix::fs::symlink;
use std::path::Path;

use walkdir::WalkDir;

/// The name of the copy, in the parent of all scratch folders.
pub const NAME: &str = ".project";

/// Copying more would delay every run. A larger project stays read-only.
const MOST_BYTES: u64 = 256 << 20;
/// The bytes that each file or folder adds towards `MOST_BYTES`, besides its contents.
const ENTRY_BYTES: u64 = 4096;

pub fn make(project: &Path, scratch_root: &Path) -> io::Result<()> {
    let walk = WalkDir::new(project).into_iter().filter_entry(|entry| entry.path() != scratch_root);
    let (mut entries, mut bytes) = (Vec::new(), 0);
    // Unreadable entries are skipped, since no command could have read them either.
    for entry in walk.flatten() {
        let Ok(metadata) = entry.metadata() else { continue };
        bytes += metadata.len() + ENTRY_BYTES;
        if bytes > MOST_BYTES {
            return Err(ErrorKind::FileTooLarge.into());
        }
        let inside = entry.path().strip_prefix(project).map_err(io::Error::other)?;
        entries.push((scratch_root.join(NAME).join(inside), entry.into_path(), metadata));
    }

    for (to, from, metadata) in &entries {
        match copy(from, to, metadata) {
            Err(error) if error.kind() == ErrorKind::PermissionDenied => {}
            copied => copied?,
        }
    }
    // Times and modes are set last, innermost first. Adding a file to a folder would change the
    // folder's time, and would fail if the folder were already read-only.
    for (to, _, metadata) in entries.iter().rev().filter(|(.., it)| !it.is_symlink()) {
        if let Ok(file) = File::open(to) {
            file.set_times(FileTimes::new().set_modified(metadata.modified()?))?;
            file.set_permissions(metadata.permissions())?;
        }
    }
    Ok(())
}

/// Sockets, pipes and devices are left out.
fn copy(from: &Path, to: &Path, metadata: &Metadata) -> io::Result<()> {
    if metadata.is_dir() {
        fs::create_dir(to)
    } else if metadata.is_symlink() {
        symlink(from.read_link()?, to)
    } else if metadata.is_file() {
        io::copy(&mut File::open(from)?, &mut File::create_new(to)?).map(drop)
    } else {
        Ok(())
    }
}
