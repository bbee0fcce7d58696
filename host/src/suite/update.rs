//! Writing what a runner has proposed under `--update`.

use std::ffi::OsStr;
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use provebox_facets::saved::{self, Encoding};

use super::kind::is_executable;
use super::{Kind, Member};
use crate::config::FILE_NAME;
use crate::runtime::{Edit, Proposals};
use crate::text::reason;

/// Writes the files, and says what it did. `saved` is the test file as the runner was given it.
pub fn apply(
    member: &Member,
    root: &Path,
    saved: &[u8],
    proposals: Proposals,
) -> Vec<Result<String, String>> {
    let test = (!proposals.edits.is_empty())
        .then(|| (member.name.clone(), update_test(member, saved, proposals.edits)));
    let files = proposals.files.into_iter().map(|(path, content)| {
        let written = expectation_path(&member.path.with_file_name("").join(&path), root)
            .and_then(|path| replace(&path, &content));
        (format!("{path} for {}", member.name), written)
    });
    let tell = |(name, written): (String, io::Result<()>)| match written {
        Ok(()) => Ok(format!("updated {name}")),
        Err(error) => Err(format!("cannot update {name}: {}", reason(&error))),
    };
    test.into_iter().chain(files).map(tell).collect()
}

fn update_test(member: &Member, saved: &[u8], edits: Vec<Edit>) -> io::Result<()> {
    let path = member.path.canonicalize()?;
    if std::fs::read(&path)? != saved {
        return Err(io::Error::other("it has changed since the run began"));
    }
    let text = saved::characters(saved).map_err(io::Error::other)?;
    let edited =
        edit(&text, edits).ok_or_else(|| io::Error::other("the runner's edits do not fit it"))?;
    replace(&path, &Encoding::of(saved).encode(&edited))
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

/// Where a file of expected output really is. A test must not be able to plant
/// what would later be run, such as a git hook, by naming it as one.
fn expectation_path(path: &Path, root: &Path) -> io::Result<PathBuf> {
    let name = path.file_name().ok_or(io::ErrorKind::InvalidFilename)?;
    let real = path
        .canonicalize()
        .or_else(|_| path.with_file_name("").canonicalize().map(|folder| folder.join(name)))?;
    let is_hidden = |part: &OsStr| part.as_encoded_bytes().starts_with(b".");
    let inside =
        real.strip_prefix(root).map_err(|_| io::Error::other("it is outside the project"))?;
    let is_runnable = Kind::of_found(&real).is_some() || is_executable(&real);
    if inside.iter().any(is_hidden) || real.ends_with(FILE_NAME) || is_runnable {
        return Err(io::Error::other("it is hidden, executable, a test or the configuration"));
    }
    Ok(real)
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
