//! The names that stand for text which changes. trycmd puts them into the actual output.

use std::cmp::Reverse;
use std::path::Path;

use provebox_sdk::{Regex, Result, raw};

use crate::folders::Folders;
use crate::options::Options;

#[derive(Default)]
pub struct Placeholders {
    /// Each name, in brackets, with its text: in the order in which they are put in.
    texts: Vec<(String, String)>,
    /// Those whose text is empty.
    empty: Vec<String>,
    /// Those of `[redact]` in `provebox.toml`.
    regexes: Vec<(String, Regex)>,
}

impl Placeholders {
    pub fn new(options: &Options, folders: &Folders) -> Self {
        let text = |path: &Path| path.to_string_lossy().replace('\\', "/");
        let root = folders.root.as_deref().map(|root| ("ROOT".into(), text(root)));
        let own = [("CWD".into(), text(&folders.cwd)), ("EXE".into(), String::new())];
        let all = options.placeholders.iter().cloned().chain(own).chain(root);
        let (empty, mut texts): (Vec<_>, Vec<_>) =
            all.map(|(name, text)| (format!("[{name}]"), text)).partition(|(_, it)| it.is_empty());
        texts.sort_by_key(|(name, text)| (Reverse(text.len()), text.clone(), name.clone()));
        let regex = |(name, regex)| (format!("[{name}]"), Regex::new(regex));
        Self {
            texts,
            empty: empty.into_iter().map(|(name, _)| name).collect(),
            regexes: raw::snapshots::redactions().into_iter().map(regex).collect(),
        }
    }

    /// Replaces each text by its name. A redaction counts only if the expectation has its name,
    /// so that adding one to the project changes no case that was written for trycmd.
    pub fn put_into(&self, mut actual: String, expected: &str) -> Result<String> {
        for (name, text) in &self.texts {
            actual = actual.replace(text, name);
        }
        for (name, regex) in self.regexes.iter().filter(|(name, _)| expected.contains(name)) {
            let (mut redacted, mut done) = (String::new(), 0);
            for span in regex.find_in_lines(actual.as_bytes())? {
                redacted.extend([&actual[done..span.start], name]);
                done = span.end;
            }
            actual = redacted + &actual[done..];
        }
        Ok(actual)
    }

    /// Takes the names that stand for nothing out of an expected line.
    pub fn without_empty(&self, line: &str) -> String {
        self.empty.iter().fold(line.into(), |line, name| line.replace(name, ""))
    }
}
