//! A file of expected output.

use std::io;
use std::path::Path;

use super::disk;
use super::news::{Ask, News, Preview};
use crate::config::Config;

/// Whether the file has to change: it differs from `content`, or `content` is `None` and it exists.
/// Fails if it has to change and is not allowed to. `real` is `path` without its links.
pub fn needs_change(
    path: &Path,
    real: &Path,
    content: Option<&[u8]>,
    config: &Config,
) -> io::Result<bool> {
    let differs = match content {
        Some(content) => !has_content(real, content),
        None if disk::has_link(path) || (path.exists() && !path.is_file()) => {
            return Err(io::Error::other("no folder is removed, and nothing through a link"));
        }
        None => path.exists(),
    };
    if differs { disk::check_harmless(real, config).map(|()| true) } else { Ok(false) }
}

fn has_content(path: &Path, content: &[u8]) -> bool {
    path.metadata().is_ok_and(|file| file.is_file() && file.len() == content.len() as u64)
        && std::fs::read(path).is_ok_and(|old| old == content)
}

pub fn write(
    path: &Path,
    name: &str,
    content: Option<&[u8]>,
    ask: Option<Ask<'_, '_>>,
) -> Option<News> {
    if let Some(ask) = ask {
        let old = path.is_file().then(|| std::fs::read(path).ok()).flatten().unwrap_or_default();
        let title = if content.is_some() { name.into() } else { format!("{name}: removed") };
        ask(Preview { title, old: &old, new: content.unwrap_or_default() }).then_some(())?;
    }
    let write = || {
        // Check again: a later test may have replaced a folder in the path with a link.
        if disk::real_path(path)? != path {
            return Err(io::Error::other("its path has changed since the test ran"));
        }
        let Some(content) = content else { return std::fs::remove_file(path) };
        std::fs::create_dir_all(path.with_file_name(""))?;
        disk::replace(path, content)
    };
    Some(News::of(if content.is_some() { News::Updated } else { News::Removed }, name, write()))
}
