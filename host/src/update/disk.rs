//! What an update may touch, and how a file is written.

use std::ffi::OsStr;
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Component, Path, PathBuf};

use crate::config::{Config, FILE_NAME};
use crate::suite::{Kind, is_executable};

/// A path without its links. The file, and the folders nearest to it, need not exist yet.
pub fn real_path(path: &Path) -> io::Result<PathBuf> {
    let existing =
        |start: &Path| Some((start.canonicalize().ok()?, path.strip_prefix(start).ok()?));
    let (start, rest) = path.ancestors().find_map(existing).ok_or(io::ErrorKind::NotFound)?;
    if !rest.components().all(|part| matches!(part, Component::Normal(_))) {
        return Err(io::ErrorKind::InvalidFilename.into());
    }
    Ok(start.components().chain(rest.components()).collect())
}

/// Fails if the file is hidden, executable, a test, a plugin or the configuration. Otherwise a test
/// could plant code that is run later, such as a git hook, by naming it as its expected output.
pub fn check_harmless(real: &Path, config: &Config) -> io::Result<()> {
    if is_hidden(real, config)? || is_executable(real) || is_test_or_configuration(real, config) {
        return Err(io::Error::other("it is hidden, executable, a test or the configuration"));
    }
    check_not_plugin(real, config)
}

/// Whether any part of the path within the project starts with a dot. Fails if the path is outside
/// the project.
pub fn is_hidden(real: &Path, config: &Config) -> io::Result<bool> {
    let inside = real.strip_prefix(&config.root);
    let inside = inside.map_err(|_| io::Error::other("it is outside the project"))?;
    Ok(inside.iter().any(|part: &OsStr| part.as_encoded_bytes().starts_with(b".")))
}

pub fn is_test_or_configuration(real: &Path, config: &Config) -> bool {
    let inside = real.strip_prefix(&config.root).unwrap_or(real);
    inside.iter().any(|part| part == FILE_NAME) || Kind::of_found(real, config).is_some()
}

pub fn check_not_plugin(real: &Path, config: &Config) -> io::Result<()> {
    if config.runnable_files().any(|file| real_path(file).is_ok_and(|file| file == real)) {
        return Err(io::Error::other("it is a plugin, or one of the project's programs"));
    }
    Ok(())
}

pub fn has_link(path: &Path) -> bool {
    path.ancestors().any(Path::is_symlink)
}

/// Replaces a file atomically, and keeps its permissions.
pub fn replace(path: &Path, content: &[u8]) -> io::Result<()> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".provebox-").permissions(PermissionsExt::from_mode(0o666));
    let mut file = builder.tempfile_in(path.with_file_name(""))?;
    file.write_all(content)?;
    if let Ok(old) = path.metadata() {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.as_file().sync_all()?;
    file.persist(path)?;
    Ok(())
}
