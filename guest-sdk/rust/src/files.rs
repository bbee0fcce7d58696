//! What `std::fs` cannot do under WASI. Every path is absolute.

use std::io;
use std::path::Path;

use crate::raw;
pub use crate::raw::files::Found;

/// Looks at a path as a command would, and follows links. `None` if there is no such file.
///
/// # Errors
///
/// If there is one, and the sandbox hides it.
pub fn look(path: &Path) -> io::Result<Option<Found>> {
    raw::files::look(&path.to_string_lossy()).map_err(io::Error::other)
}

/// Sets the permissions, up to `0o777`, of something that the test may write to.
pub fn set_mode(path: &Path, mode: u16) -> io::Result<()> {
    raw::files::set_mode(&path.to_string_lossy(), mode).map_err(io::Error::other)
}

/// Makes a symbolic link where the test may write. Its target may be absolute.
pub fn link(path: &Path, target: &str) -> io::Result<()> {
    raw::files::link(&path.to_string_lossy(), target).map_err(io::Error::other)
}
