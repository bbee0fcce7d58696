//! Writing what a runner has proposed under `--update`.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Component, Path, PathBuf};
use std::sync::Mutex;

use provebox_text::saved::{self, Encoding};

use super::kind::{Kind, is_executable};
use super::member::Member;
use crate::config::{Config, FILE_NAME};
use crate::limits::{Limit, Limits};
use crate::lock::lock;
use crate::testing::{Edit, Proposals};
use crate::text::reason;

/// What was done, or what could not be.
type News = Result<String, String>;

/// `None` if the file should not exist.
type Content = Option<Vec<u8>>;

/// The updates of one run. Files of expected output wait for its end, since tests may share them.
#[derive(Default)]
pub struct Updates(Mutex<BTreeMap<PathBuf, Wishes>>);

/// What tests want of one file of expected output.
#[derive(Default)]
struct Wishes {
    /// The first new content that was proposed, and how to name the file.
    change: Option<(Content, String)>,
    /// The first test file that wants other content.
    opponent: Option<String>,
}

impl Updates {
    /// Writes a test file, and keeps its other proposals. `saved` is the file as its runner got it.
    pub fn apply(
        &self,
        member: &Member,
        config: &Config,
        limits: &Limits,
        saved: &[u8],
        proposals: Proposals,
    ) -> Vec<News> {
        let test = (!proposals.edits.is_empty())
            .then(|| news(&member.name, update_test(member, limits, saved, proposals.edits)));
        let refusals = proposals.files.into_iter().filter_map(|(path, content)| {
            let name = format!("{path} for {}", member.name);
            let path = member.path.with_file_name("").join(path);
            let error = self.wish(&path, config, content, &name, &member.name).err()?;
            Some(news(&name, Err(error)))
        });
        test.into_iter().chain(refusals).collect()
    }

    /// Writes each file of expected output on which all tests agree.
    pub fn write_files(&self) -> Vec<News> {
        let all = std::mem::take(&mut *lock(&self.0));
        let write = |(path, Wishes { change, opponent }): (PathBuf, Wishes)| {
            let (content, name) = change?;
            let written = match opponent {
                Some(test) => {
                    Err(io::Error::other(format!("a test in {test} needs other content there")))
                }
                None => write_expected(&path, content.as_deref()),
            };
            let is_removed = content.is_none() && written.is_ok();
            Some(if is_removed { Ok(format!("removed {name}")) } else { news(&name, written) })
        };
        all.into_iter().filter_map(write).collect()
    }

    fn wish(
        &self,
        path: &Path,
        config: &Config,
        content: Content,
        name: &str,
        test: &str,
    ) -> io::Result<()> {
        let real = real_path(path)?;
        let is_current = match &content {
            Some(content) => has_content(&real, content),
            None => !is_there_to_remove(path)?,
        };
        if !is_current {
            check_harmless(&real, config)?;
        }
        let mut all = lock(&self.0);
        let wishes = all.entry(real).or_default();
        match &wishes.change {
            None if !is_current => wishes.change = Some((content, name.into())),
            Some((wanted, _)) if *wanted == content => {}
            _ => _ = wishes.opponent.get_or_insert_with(|| test.into()),
        }
        Ok(())
    }
}

fn has_content(path: &Path, content: &[u8]) -> bool {
    path.metadata().is_ok_and(|file| file.is_file() && file.len() == content.len() as u64)
        && std::fs::read(path).is_ok_and(|old| old == content)
}

/// Fails if what is there is not a plain file, or is reached through a link.
fn is_there_to_remove(path: &Path) -> io::Result<bool> {
    if path.ancestors().any(Path::is_symlink) || (path.exists() && !path.is_file()) {
        return Err(io::Error::other("no folder is removed, and nothing through a link"));
    }
    Ok(path.exists())
}

fn news(name: &str, written: io::Result<()>) -> News {
    match written {
        Ok(()) => Ok(format!("updated {name}")),
        Err(error) => Err(format!("cannot update {name}: {}", reason(&error))),
    }
}

fn update_test(member: &Member, limits: &Limits, saved: &[u8], edits: Vec<Edit>) -> io::Result<()> {
    let path = member.path.canonicalize()?;
    if std::fs::read(&path)? != saved {
        return Err(io::Error::other("it has changed since the run began"));
    }
    let text = saved::characters(saved).map_err(io::Error::other)?;
    let edited =
        edit(&text, edits).ok_or_else(|| io::Error::other("the runner's edits do not fit it"))?;
    let bytes = Encoding::of(saved).encode(&edited);
    limits.check(Limit::FileSize, bytes.len(), "its new text").map_err(io::Error::other)?;
    replace(&path, &bytes)
}

/// Applies edits whose offsets count no byte order mark, and no CR before an LF.
/// New lines end as the nearest line before them does.
fn edit(text: &str, mut edits: Vec<Edit>) -> Option<String> {
    let mark = text.len() - text.trim_start_matches('\u{feff}').len();
    // The offset that each CRLF's line feed has in the runner's text.
    let returns: Vec<_> =
        text.match_indices("\r\n").enumerate().map(|(count, (at, _))| at - mark - count).collect();
    let real =
        |offset: usize| offset.checked_add(mark + returns.partition_point(|&at| at < offset));

    edits.sort_by_key(|edit| (edit.bytes.start, edit.bytes.end));
    let (mut edited, mut done) = (String::new(), 0);
    for Edit { bytes, text: new } in edits {
        let (start, end) = (real(bytes.start)?, real(bytes.end)?);
        edited += text.get(done..start)?;
        text.get(start..end)?;
        let line_end = text[..start].rfind('\n').or(text.find('\n'));
        edited += &if line_end.is_some_and(|at| text[..at].ends_with('\r')) {
            new.replace('\n', "\r\n")
        } else {
            new
        };
        done = end;
    }
    Some(edited + &text[done..])
}

/// A path without its links. The file, and the folders nearest to it, need not exist yet.
fn real_path(path: &Path) -> io::Result<PathBuf> {
    let existing =
        |start: &Path| Some((start.canonicalize().ok()?, path.strip_prefix(start).ok()?));
    let (start, rest) = path.ancestors().find_map(existing).ok_or(io::ErrorKind::NotFound)?;
    if !rest.components().all(|part| matches!(part, Component::Normal(_))) {
        return Err(io::ErrorKind::InvalidFilename.into());
    }
    Ok(start.components().chain(rest.components()).collect())
}

/// A test must not be able to plant what would later be run, such as a git hook, by naming
/// it as a file of expected output.
fn check_harmless(real: &Path, config: &Config) -> io::Result<()> {
    let is_hidden = |part: &OsStr| part.as_encoded_bytes().starts_with(b".");
    let inside = real
        .strip_prefix(&config.root)
        .map_err(|_| io::Error::other("it is outside the project"))?;
    let is_runnable = Kind::of_found(real, config).is_some() || is_executable(real);
    if inside.iter().any(|part| is_hidden(part) || part == FILE_NAME) || is_runnable {
        return Err(io::Error::other("it is hidden, executable, a test or the configuration"));
    }
    if config.plugin_files().any(|plugin| real_path(plugin).is_ok_and(|plugin| plugin == real)) {
        return Err(io::Error::other("it is a plugin"));
    }
    Ok(())
}

fn write_expected(path: &Path, content: Option<&[u8]>) -> io::Result<()> {
    // A later test may have put a link on the way.
    if real_path(path)? != path {
        return Err(io::Error::other("its path has changed since the test ran"));
    }
    let Some(content) = content else { return std::fs::remove_file(path) };
    std::fs::create_dir_all(path.with_file_name(""))?;
    replace(path, content)
}

/// A reader sees the old content or the new, and the mode stays.
fn replace(path: &Path, content: &[u8]) -> io::Result<()> {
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

#[cfg(test)]
mod tests {
    use super::*;

    fn edited(text: &str, edits: &[(usize, usize, &str)]) -> Option<String> {
        edit(
            text,
            edits
                .iter()
                .map(|&(start, end, text)| Edit { bytes: start..end, text: text.into() })
                .collect(),
        )
    }

    #[test]
    fn marks_and_line_ends_stay() {
        let edits = [(2, 4, "x\ny\n"), (5, 5, "\nz"), (8, 8, "w\n")];
        assert_eq!(
            edited("\u{feff}a\r\nb\r\nc\r\nd\n", &edits).unwrap(),
            "\u{feff}a\r\nx\r\ny\r\nc\r\nz\r\nd\nw\n"
        );
    }

    #[test]
    fn edits_that_do_not_fit_change_nothing() {
        for edits in
            [&[(0, 2, ""), (0, 3, "")][..], &[(1, 2, "")], &[(3, 2, "")], &[(0, usize::MAX, "")]]
        {
            assert_eq!(edited("éa\r\n", edits), None, "{edits:?}");
        }
    }
}
