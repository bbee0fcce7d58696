//! Searching a test's output for signs that the sandbox refused something, and naming the grant
//! that would allow it.

use std::path::{Path, PathBuf};

use super::need::{Need, Vantage};
use crate::confine::Attempt;

/// How much of each end of a text is searched, and how many of its paths are looked up.
const SEARCHED: usize = 32 * 1024;
const MOST_PATHS: usize = 200;
const MOST_HINTS: usize = 3;

/// How programs report that a mount refused a write.
const READ_ONLY: &[&str] = &["read-only file system", "erofs"];
/// How they report that Landlock, seccomp or Seatbelt refused something.
const DENIED: &[&str] = &["permission denied", "not permitted", "eacces", "eperm"];
const MISSING: &[&str] = &[
    "no such file",
    "not found",
    "nonexistent",
    "not exist",
    "enoent",
    "cannot",
    "can't",
    "could not",
    "couldn't",
    "unable to",
    "failed to",
];
/// Words for operations that need write access to a file's folder, rather than to the file.
const RELINKING: &[&str] = &["remove", "unlink", "rename", "move", "delete"];
const NO_NETWORK: &[&str] = &[
    "network is unreachable",
    "enetunreach",
    "connection refused",
    "econnrefused",
    "failure in name resolution",
    "could not resolve",
    "eai_again",
    "couldn't connect to server",
];

/// What a line of output must show before it earns a hint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    /// The line reports an error.
    Complaint,
    /// The line only has to name a path that the sandbox hides.
    Mention,
}

/// A sentence for each refusal that these texts show.
pub fn find(vantage: Vantage<'_>, texts: &[&[u8]], evidence: Evidence) -> Vec<String> {
    let ends = texts.iter().flat_map(|text| {
        let (start, rest) = text.split_at(text.len().min(SEARCHED));
        [start, &rest[rest.len().saturating_sub(SEARCHED)..]].map(String::from_utf8_lossy)
    });
    let (mut hints, mut allowance) = (Vec::new(), MOST_PATHS);
    for text in ends {
        for line in text.lines() {
            let hint = Line::new(vantage, line).hint(evidence, &mut allowance);
            hints.extend(hint.filter(|hint| !hints.contains(hint)));
            if hints.len() == MOST_HINTS {
                return hints;
            }
        }
    }
    hints
}

struct Line<'a> {
    vantage: Vantage<'a>,
    text: &'a str,
    lowercase: String,
}

impl<'a> Line<'a> {
    fn new(vantage: Vantage<'a>, text: &'a str) -> Self {
        Self { vantage, text, lowercase: text.to_ascii_lowercase() }
    }

    fn says(&self, phrases: &[&str]) -> bool {
        phrases.iter().any(|phrase| self.lowercase.contains(phrase))
    }

    /// Whether the line has the error that this kind of sandbox gives for a refused write.
    fn reports_refusal(&self) -> bool {
        self.says(if self.vantage.view.is_room() { READ_ONLY } else { DENIED })
    }

    /// `allowance` is how many more paths may be looked up.
    fn hint(&self, evidence: Evidence, allowance: &mut usize) -> Option<String> {
        // Only a room makes a forbidden file look missing. Elsewhere "not found" is not the
        // sandbox's doing.
        let is_missing = self.vantage.view.is_room() && self.says(MISSING);
        if evidence == Evidence::Mention || is_missing || self.reports_refusal() {
            for path in paths(self.text).take(*allowance) {
                *allowance -= 1;
                let found = self.about(&self.vantage.reach.project.join(path));
                if found.is_some() {
                    return found;
                }
            }
        }
        self.without_path()
    }

    fn about(&self, path: &Path) -> Option<String> {
        let Self { vantage, .. } = self;
        if vantage.need(Attempt::Connect(path)).is_some() {
            return Some(format!(
                "the sandbox keeps tests from {}; see --allow-net",
                path.display()
            ));
        }
        let is_relinking = self.says(RELINKING) || !path.exists();
        let change =
            vantage.need(if is_relinking { Attempt::Relink(path) } else { Attempt::Write(path) });
        if let Some(hidden) = vantage.hidden(path) {
            let change = change.map(|need| format!(", or {need} to change it")).unwrap_or_default();
            let read = Need::Read(hidden);
            return Some(format!(
                "the sandbox hides {}; allow it with {read}{change}",
                path.display()
            ));
        }
        // In a room, a write into a hidden folder fails with "not found", not with "read-only".
        let is_folder_hidden =
            || vantage.view.is_room() && path.parent().and_then(|it| vantage.hidden(it)).is_some();
        let need =
            change.filter(|_| self.reports_refusal() || (!path.exists() && is_folder_hidden()))?;
        Some(format!("the sandbox refuses to write {}; allow it with {need}", path.display()))
    }

    fn without_path(&self) -> Option<String> {
        let Vantage { reach, view, .. } = self.vantage;
        let project = || self.vantage.read_only(&reach.project).map(Need::Write);
        let is_socket_refused = !view.is_room() && self.says(&["not permitted", "eperm"]);
        if !reach.net && (self.says(NO_NETWORK) || is_socket_refused) {
            Some(
                "the sandbox keeps tests off the machine's network; allow it with --allow-net"
                    .into(),
            )
        } else if !self.reports_refusal() {
            None
        } else if let Some(need) = project() {
            Some(format!(
                "if this was a write to the project, allow it with {need}; else --explain names the grant"
            ))
        } else {
            Some("the sandbox may have refused this; --explain names the grant".into())
        }
    }
}

/// The parts of a line that look like absolute paths, or start with `../`. Those with spaces come
/// first, so that a quoted path is tried whole before its first word is.
fn paths(line: &str) -> impl Iterator<Item = PathBuf> {
    let is_quote = |c| "'\"`‘’“”".contains(c);
    let is_break = move |c: char| c.is_whitespace() || is_quote(c) || ":,;=()<>[]{}".contains(c);
    let spaced = line.split(is_quote).chain(line.split(": "));
    let spaced = spaced.filter(|part| part.starts_with('/') && part.contains(' '));
    let words = line.split(is_break).map(|word| word.strip_suffix('.').unwrap_or(word));
    let is_path =
        |text: &&str| text.len() > 1 && (text.starts_with('/') || text.starts_with("../"));
    spaced.chain(words).filter(is_path).map(PathBuf::from)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_are_found_however_programs_frame_them() {
        let line = "open(/a/b): ‘/c’ and/or x=../d, at \"/e\" in /f.txt. 1 / 2";
        assert_eq!(
            Vec::from_iter(paths(line)),
            ["/a/b", "/c", "../d", "/e", "/f.txt"].map(Path::new)
        );
    }
}
