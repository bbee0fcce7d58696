//! Accepting what a command did into its `[[test]]`, with the least change to the text.

use std::ops::Range;

use provebox_sdk::process::Status;
use provebox_sdk::status::as_toml;
use provebox_sdk::{Arg, Document, Value, requests};

use crate::literal::{inline, literal};

/// A shell's status for a program that it cannot find.
const NOT_FOUND: u8 = 127;
const CONDITIONS: [&str; 7] = ["equals", "hex", "file", "contains", "regex", "json", "not"];

/// One test, as it is written.
pub struct Written<'a> {
    pub source: &'a str,
    pub document: &'a Document<'a>,
    pub index: usize,
    pub args: Value,
}

/// What a command did that its test did not expect.
pub struct Surprise {
    result: Value,
    status: Status,
    /// Keys such as `stdout` and `stdout.regex`.
    failed: Vec<String>,
}

impl Surprise {
    /// From the `command` tool's result; `None` if there is nothing to accept.
    pub fn of(result: Value) -> Option<Self> {
        let failed = Arg::new(result.get("failed")?.clone()).texts().ok()?;
        let status = Status::parse(Arg::new(result.get("status")?.clone())).ok()?;
        let surprise = Self { result, status, failed };
        let is_missing = surprise.has("status") && status.code == NOT_FOUND;
        (["status", "stdout", "stderr"].iter().any(|key| surprise.has(key)) && !is_missing)
            .then_some(surprise)
    }

    fn has(&self, key: &str) -> bool {
        self.failed.iter().any(|failed| failed == key)
    }
}

impl Written<'_> {
    pub fn accept(&self, surprise: &Surprise) {
        let mut added = Vec::new();
        for key in ["status", "stdout", "stderr"].into_iter().filter(|key| surprise.has(key)) {
            let value = if key == "status" {
                Some(self.status(surprise.status))
            } else {
                self.matcher(key, surprise)
            };
            let Some(value) = value else { continue };
            match self.span(&[key]) {
                Some(span) => requests::propose(span, value),
                None => {
                    self.remove(&[key]);
                    added.push(format!("{key} = {value}"));
                }
            }
        }
        self.add(&added);
    }

    fn status(&self, status: Status) -> String {
        let munged = self
            .args
            .get("munge_status")
            .is_some_and(|flag| Arg::new(flag.clone()).bool() == Ok(true));
        as_toml(Status { code: if munged { status.code.min(1) } else { status.code }, ..status })
    }

    /// A new value for the stream's key; `None` if smaller proposals have done.
    fn matcher(&self, key: &str, surprise: &Surprise) -> Option<String> {
        let output = surprise.result.get(key)?;
        let is_decoded = matches!(output, Value::Text(_));
        let text = if is_decoded || self.args.get("binmode").is_none() {
            str::from_utf8(output.as_bytes()?).ok()
        } else {
            None
        };
        let exact = match text {
            Some(text) => ("equals", literal(text)),
            None => (
                "hex",
                format!(
                    "\"{}\"",
                    output.as_bytes()?.iter().map(|byte| format!("{byte:02x}")).collect::<String>()
                ),
            ),
        };

        let conditions =
            CONDITIONS.into_iter().filter_map(|name| Some((name, self.args.get(key)?.get(name)?)));
        let (mut failing, mut kept): (Vec<_>, Vec<_>) =
            conditions.partition(|(name, _)| surprise.has(&format!("{key}.{name}")));
        let file = failing.extract_if(.., |(name, _)| *name == "file").next();
        if let Some(file @ (_, Value::Text(path))) = file {
            // A file holds bytes, and only their decoded text is known.
            requests::propose_file(path, output.as_bytes().filter(|_| !is_decoded)?);
            kept.push(file);
            failing.first()?;
        }
        if let [(name, _)] = failing[..]
            && let Some(span) = self.span(&[key, name]).filter(|_| name == exact.0)
        {
            requests::propose(span, exact.1);
            return None;
        }
        if kept.is_empty() && text.is_some() {
            return Some(exact.1);
        }
        let as_written = |name, value| {
            self.span(&[key, name]).map_or_else(|| inline(value), |span| self.source[span].into())
        };
        let is_exact = kept.iter().any(|(name, _)| CONDITIONS[..3].contains(name));
        let entries = kept
            .into_iter()
            .map(|(name, value)| (name, as_written(name, value)))
            .chain((!is_exact).then_some(exact));
        Some(format!(
            "{{ {} }}",
            entries.map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>().join(", ")
        ))
    }

    fn path(&self, keys: &[&str]) -> Vec<String> {
        ["test".into(), self.index.to_string()]
            .into_iter()
            .chain(keys.iter().map(|&key| key.into()))
            .collect()
    }

    /// Where a value is written, if it is in one piece.
    fn span(&self, keys: &[&str]) -> Option<Range<usize>> {
        self.document.span(self.path(keys))
    }

    /// Removes a table that is written with dotted keys or under a header of its own.
    fn remove(&self, keys: &[&str]) {
        for entry in self.document.entries(self.path(keys)) {
            let rest = self.source[entry.end..].trim_start_matches([' ', '\t']);
            let rest = rest.strip_prefix(['\n', ',']).unwrap_or(rest);
            let indent = self.indent_before(entry.start).filter(|_| {
                self.source[entry.end..].trim_start_matches([' ', '\t']).starts_with('\n')
            });
            requests::propose(
                entry.start - indent.map_or(0, str::len)..self.source.len() - rest.len(),
                String::new(),
            );
        }
    }

    /// Adds keys after the test's last one.
    fn add(&self, entries: &[String]) {
        if let Some(braces) = self.span(&[]) {
            let start = braces.start + 1;
            return requests::propose(
                start..start,
                entries.iter().map(|entry| format!(" {entry},")).collect(),
            );
        }
        let Value::Table(args) = &self.args else { return };
        let Some(last) =
            args.keys().filter_map(|key| self.span(&[key])).max_by_key(|span| span.end)
        else {
            return;
        };
        let line = self.source[..last.start].rsplit('\n').next().unwrap_or_default();
        let indent = &line[..line.len() - line.trim_start().len()];
        let end = self.source[last.end..]
            .find('\n')
            .map_or(self.source.len(), |offset| last.end + offset);
        requests::propose(
            end..end,
            entries.iter().map(|entry| format!("\n{indent}{entry}")).collect(),
        );
    }

    /// What comes before this offset on its line, if that is only spacing.
    fn indent_before(&self, offset: usize) -> Option<&str> {
        self.source[..offset].rsplit('\n').next().filter(|before| before.trim().is_empty())
    }
}
