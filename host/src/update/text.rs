//! Edits to a test file, which keep its encoding and its line ends.

use std::collections::BTreeMap;
use std::io;
use std::path::PathBuf;

use provebox_facets::Frame;
use provebox_text::saved::{self, Encoding};
use provebox_text::{Edit, Editable};

use super::disk;
use super::news::{Ask, News, Preview};
use crate::limits::{Limit, Limits};

/// What a runner has proposed for its own file.
pub struct Revision {
    pub name: String,
    pub path: PathBuf,
    /// The file as its runner got it.
    pub saved: Vec<u8>,
    pub edits: Vec<Edit>,
    /// Whether the edits' offsets are into the raw bytes, rather than into the decoded text.
    pub is_binary: bool,
    /// The lines where its tests start.
    pub test_lines: Vec<u32>,
    pub limits: Limits,
}

impl Revision {
    pub fn write(mut self, ask: Option<Ask<'_, '_>>) -> Option<News> {
        if let Some(ask) = ask {
            self.edits = self
                .by_test()
                .into_iter()
                .filter(|(line, edits)| self.is_accepted(*line, edits, ask))
                .flat_map(|(_, edits)| edits)
                .collect();
        }
        let write = || {
            let path = self.path.canonicalize()?;
            if std::fs::read(&path)? != self.saved {
                return Err(io::Error::other("it has changed since the run began"));
            }
            disk::replace(&path, &self.with(self.edits.clone())?)
        };
        (!self.edits.is_empty()).then(|| News::of(News::Updated, &self.name, write()))
    }

    fn with(&self, edits: Vec<Edit>) -> io::Result<Vec<u8>> {
        match self.is_binary {
            true => checked(self.saved.edited(&edits), &self.limits),
            false => edited(&self.saved, edits, &self.limits),
        }
    }

    /// Groups the edits by the line where their test starts. A review accepts or rejects a test's
    /// edits together.
    fn by_test(&self) -> BTreeMap<u32, Vec<Edit>> {
        let text = saved::text(&self.saved).unwrap_or_default();
        let line_ends: Vec<_> = text.match_indices('\n').map(|(at, _)| at).collect();
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for edit in &self.edits {
            // An edit at the very start of a line counts as on the line before. It appends to the
            // previous test, even if the next test starts there.
            let line = line_ends.partition_point(|&at| at + 1 < edit.0.start) as u32 + 1;
            let test = self.test_lines.iter().copied().filter(|&start| start <= line).max();
            groups.entry(test.unwrap_or(0)).or_default().push(edit.clone());
        }
        groups
    }

    fn is_accepted(&self, line: u32, edits: &[Edit], ask: Ask<'_, '_>) -> bool {
        let shown =
            |bytes: &[u8]| saved::text(bytes).map_or_else(|_| bytes.into(), String::into_bytes);
        let title = Frame::new(&self.name, line).to_string();
        // If the edits cannot be applied, accept them without asking, so that `write` reports the
        // error.
        let new = self.with(edits.to_vec()).ok();
        new.is_none_or(|new| ask(Preview { title, old: &shown(&self.saved), new: &shown(&new) }))
    }
}

/// The bytes of a file after these edits to its text.
pub fn edited(saved: &[u8], edits: Vec<Edit>, limits: &Limits) -> io::Result<Vec<u8>> {
    let text = saved::characters(saved).map_err(io::Error::other)?;
    checked(edit(&text, edits).map(|edited| Encoding::of(saved).encode(&edited)), limits)
}

fn checked(edited: Option<Vec<u8>>, limits: &Limits) -> io::Result<Vec<u8>> {
    let bytes = edited.ok_or_else(|| io::Error::other("the runner's edits do not fit it"))?;
    limits.check(Limit::FileSize, bytes.len(), "its new text").map_err(io::Error::other)?;
    Ok(bytes)
}

/// Applies edits to a file's text. Their offsets are into the text that the runner saw, which had
/// no byte order mark and had LF for CRLF. Inserted lines get the line ending of the nearest line
/// before them.
fn edit(text: &str, edits: Vec<Edit>) -> Option<String> {
    let mark = text.len() - text.trim_start_matches('\u{feff}').len();
    // The offset that each CRLF's line feed has in the runner's text.
    let returns: Vec<_> =
        text.match_indices("\r\n").enumerate().map(|(count, (at, _))| at - mark - count).collect();
    let real =
        |offset: usize| offset.checked_add(mark + returns.partition_point(|&at| at < offset));

    let translate = |(bytes, new): Edit| {
        let (start, end) = (real(bytes.start)?, real(bytes.end)?);
        let line_end = text.get(..start)?.rfind('\n').or(text.find('\n'));
        let is_crlf = line_end.is_some_and(|at| text[..at].ends_with('\r'));
        Some((start..end, if is_crlf { new.replace('\n', "\r\n") } else { new }))
    };
    text.edited(&edits.into_iter().map(translate).collect::<Option<Vec<_>>>()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edited(text: &str, edits: &[(usize, usize, &str)]) -> Option<String> {
        edit(text, edits.iter().map(|&(start, end, text)| (start..end, text.into())).collect())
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
