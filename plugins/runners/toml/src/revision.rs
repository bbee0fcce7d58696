//! Giving keys of a `[[test]]` new values, with the least change to the text.

use std::ops::Range;

use provebox_literal::{self as literal, inline, literal};
use provebox_sdk::update::Edit;
use provebox_sdk::{Document, Value};

/// One test, as it is written.
pub struct Written<'a> {
    pub source: &'a str,
    pub document: &'a Document<'a>,
    pub index: usize,
}

/// A key of the test, the value that it has, and the one that it is to have.
pub struct Change {
    pub key: &'static str,
    pub old: Option<Value>,
    pub new: Value,
}

impl Written<'_> {
    pub fn edits(&self, changes: &[Change]) -> Vec<Edit> {
        let (mut edits, mut added) = (Vec::new(), Vec::new());
        for change in changes {
            if let Some(inner) = self.edits_inside(&[change.key], change.old.as_ref(), &change.new)
            {
                edits.extend(inner);
            } else if let Some(span) = self.span(&[change.key]) {
                edits.push((span, self.text(change)));
            } else {
                edits.extend(self.removal(change.key));
                added.push(match change.new.get("snapshot") {
                    Some(text) if change.new == Value::table([("snapshot", text.clone())]) => {
                        format!("{}.snapshot = {}", change.key, spelled(text))
                    }
                    _ => format!("{} = {}", change.key, self.text(change)),
                });
            }
        }
        edits.extend((!added.is_empty()).then(|| self.addition(&added)));
        edits
    }

    /// If a table keeps its keys, the edits of those values in it that change.
    fn edits_inside(&self, keys: &[&str], old: Option<&Value>, new: &Value) -> Option<Vec<Edit>> {
        let (Some(Value::Table(old)), Value::Table(new)) = (old, new) else { return None };
        let edits = |(name, value): (&String, &Value)| {
            let keys = [keys, &[name]].concat();
            let whole = || Some(vec![(self.span(&keys)?, spelled(value))]);
            self.edits_inside(&keys, old.get(name), value).or_else(whole)
        };
        let changed = new.iter().filter(|(name, value)| old.get(*name) != Some(value));
        let edits = changed.map(edits).collect::<Option<Vec<_>>>()?;
        old.keys().eq(new.keys()).then(|| edits.concat())
    }

    /// The new value. Entries that stay come first, as they were written.
    fn text(&self, Change { key, old, new }: &Change) -> String {
        let Value::Table(entries) = new else { return spelled(new) };
        let stays = |(name, value): &(&String, &Value)| {
            old.as_ref().and_then(|old| old.get(name)) == Some(value)
        };
        let (kept, fresh): (Vec<_>, Vec<_>) = entries.iter().partition(stays);
        let kept = kept.into_iter().map(|(name, value)| match self.span(&[key, name]) {
            Some(span) => format!("{} = {}", literal::key(name), &self.source[span]),
            None => format!("{} = {}", literal::key(name), inline(value)),
        });
        let fresh = fresh
            .into_iter()
            .map(|(name, value)| format!("{} = {}", literal::key(name), spelled(value)));
        format!("{{ {} }}", kept.chain(fresh).collect::<Vec<_>>().join(", "))
    }

    fn path(&self, keys: &[&str]) -> Vec<String> {
        let keys = keys.iter().map(|&key| key.into());
        ["test".into(), self.index.to_string()].into_iter().chain(keys).collect()
    }

    /// Where a value is written, if it is in one piece.
    fn span(&self, keys: &[&str]) -> Option<Range<usize>> {
        self.document.span(self.path(keys))
    }

    /// Removes a table that is written with dotted keys or under a header of its own.
    fn removal(&self, key: &str) -> impl Iterator<Item = Edit> {
        self.document.entries(self.path(&[key])).into_iter().map(|entry| {
            let after = self.source[entry.end..].trim_start_matches([' ', '\t']);
            let rest = after.strip_prefix(['\n', ',']).unwrap_or(after);
            let before = self.line_before(entry.start);
            let indent =
                if after.starts_with('\n') && before.trim().is_empty() { before.len() } else { 0 };
            (entry.start - indent..self.source.len() - rest.len(), String::new())
        })
    }

    /// Adds keys after the test's last one, and before any header such as `[[test.steps]]`.
    fn addition(&self, entries: &[String]) -> Edit {
        if let Some(braces) = self.span(&[]) {
            let start = braces.start + 1;
            return (start..start, entries.iter().map(|entry| format!(" {entry},")).collect());
        }
        let path = self.path(&[]);
        // The first entry of a test that is not in braces is its own header.
        let header = self.document.entries(&path).into_iter().next().unwrap_or_default();
        let values = self.document.keys(&path).filter_map(|key| self.span(&[key]));
        let values = values.filter(|span| !self.line_before(span.start).trim().is_empty());
        let last = values.max_by_key(|span| span.end).unwrap_or(header);

        let line = self.line_before(last.start);
        let indent = &line[..line.len() - line.trim_start().len()];
        let end = self.source[last.end..].find('\n').map_or(self.source.len(), |at| last.end + at);
        (end..end, entries.iter().map(|entry| format!("\n{indent}{entry}")).collect())
    }

    /// What comes before this offset on its line.
    fn line_before(&self, offset: usize) -> &str {
        self.source[..offset].rsplit('\n').next().unwrap_or_default()
    }
}

fn spelled(value: &Value) -> String {
    if let Value::Text(text) = value { literal(text) } else { inline(value) }
}
