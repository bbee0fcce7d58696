//! TOML text as a [`Value`], with the line of each part.

use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::Value;

/// Text that is not TOML.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct SyntaxError {
    /// The line, counted from 1.
    pub line: u32,
    /// What is wrong there.
    pub message: String,
}

/// A parsed TOML file.
#[derive(Debug)]
pub struct Document<'a> {
    root: Spanned<DeValue<'a>>,
    text: &'a str,
    lines: Lines,
}

impl<'a> Document<'a> {
    /// Parses the text.
    pub fn parse(text: &'a str) -> Result<Self, SyntaxError> {
        let lines = Lines(text.match_indices('\n').map(|(offset, _)| offset).collect());
        match DeTable::parse(text) {
            Ok(table) => {
                let root = Spanned::new(0..0, DeValue::Table(table.into_inner()));
                Ok(Self { root, text, lines })
            }
            Err(error) => {
                // An error at the very end belongs to the last line that has text.
                let offset = error.span().map_or(0, |span| span.start).min(text.trim_end().len());
                let message = format!("not valid TOML: {}", error.message());
                Err(SyntaxError { line: lines.at(offset), message })
            }
        }
    }

    /// The file's content.
    pub fn value(&self) -> Result<Value, SyntaxError> {
        self.convert(&self.root)
    }

    /// The line of the value that these keys and list indexes lead to, or of
    /// the last one on the way that exists.
    pub fn line(&self, path: impl IntoIterator<Item: AsRef<str>>) -> u32 {
        self.lines.at(self.follow(path).0.span().start)
    }

    /// Where that value is written, if it is in one piece: a table is only between braces.
    pub fn span(&self, path: impl IntoIterator<Item: AsRef<str>>) -> Option<Range<usize>> {
        let (node, Some(_)) = self.follow(path) else { return None };
        self.is_whole(node).then(|| node.span())
    }

    /// The keys of the table that these keys and list indexes lead to.
    pub fn keys(&self, path: impl IntoIterator<Item: AsRef<str>>) -> impl Iterator<Item = &str> {
        let (node, found) = self.follow(path);
        let table = found.and(node.get_ref().as_table());
        table.into_iter().flat_map(|table| table.keys()).map(|key| key.get_ref().as_ref())
    }

    /// Where each header and each `key = value` of a table that is not in one piece is written.
    pub fn entries(&self, path: impl IntoIterator<Item: AsRef<str>>) -> Vec<Range<usize>> {
        let mut found = Vec::new();
        if let (node, Some(key)) = self.follow(path) {
            self.collect_entries(key, node, &mut found);
        }
        found
    }

    fn collect_entries(
        &self,
        key: usize,
        node: &Spanned<DeValue<'_>>,
        found: &mut Vec<Range<usize>>,
    ) {
        let span = node.span();
        match node.get_ref() {
            DeValue::Table(table) if !self.is_whole(node) => {
                found.extend(self.text[span.clone()].starts_with('[').then_some(span));
                table
                    .iter()
                    .for_each(|(key, value)| self.collect_entries(key.span().start, value, found));
            }
            _ => {
                // A dotted key starts before its last part.
                let before =
                    self.text[..key].rfind(['\n', '{', ',']).map_or(0, |offset| offset + 1);
                found.push(key - self.text[before..key].trim_start().len()..span.end);
            }
        }
    }

    fn is_whole(&self, node: &Spanned<DeValue<'_>>) -> bool {
        !matches!(node.get_ref(), DeValue::Table(_)) || self.text[node.span()].starts_with('{')
    }

    /// The last value on the way that exists, and where its key starts if it is the one meant.
    fn follow(
        &self,
        path: impl IntoIterator<Item: AsRef<str>>,
    ) -> (&Spanned<DeValue<'a>>, Option<usize>) {
        let (mut node, mut start) = (&self.root, 0);
        for key in path {
            let next = match node.get_ref() {
                DeValue::Table(table) => {
                    table.get_key_value(key.as_ref()).map(|(key, value)| (value, key.span().start))
                }
                DeValue::Array(items) => key
                    .as_ref()
                    .parse()
                    .ok()
                    .and_then(|i: usize| items.get(i))
                    .map(|item| (item, item.span().start)),
                _ => None,
            };
            let Some(next) = next else { return (node, None) };
            (node, start) = next;
        }
        (node, Some(start))
    }

    fn convert(&self, node: &Spanned<DeValue<'_>>) -> Result<Value, SyntaxError> {
        let error = |message| SyntaxError { line: self.lines.at(node.span().start), message };
        let too_large = |digits: &str| error(format!("the number {digits} is too large"));
        Ok(match node.get_ref() {
            DeValue::String(text) => Value::Text(text.to_string()),
            DeValue::Boolean(flag) => Value::Bool(*flag),
            DeValue::Integer(n) => Value::Integer(
                i64::from_str_radix(n.as_str(), n.radix()).map_err(|_| too_large(n.as_str()))?,
            ),
            DeValue::Float(n) => {
                Value::Float(n.as_str().parse().map_err(|_| too_large(n.as_str()))?)
            }
            DeValue::Datetime(date) => return Err(error(format!("put quotes around {date}"))),
            DeValue::Array(items) => {
                Value::List(items.iter().map(|item| self.convert(item)).collect::<Result<_, _>>()?)
            }
            DeValue::Table(table) => Value::Table(
                table
                    .iter()
                    .map(|(key, value)| Ok((key.get_ref().to_string(), self.convert(value)?)))
                    .collect::<Result<_, _>>()?,
            ),
        })
    }
}

/// The offsets of a text's line ends.
#[derive(Debug)]
struct Lines(Vec<usize>);

impl Lines {
    fn at(&self, offset: usize) -> u32 {
        u32::try_from(self.0.partition_point(|&end| end < offset) + 1).unwrap_or(u32::MAX)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_lead_to_lines() {
        let text = "a = 1\n\n[[t]]\nb = 2\n[[t]]\nc = [\n  1,\n  2,\n]\nd.e = 3\n";
        let document = Document::parse(text).unwrap();
        assert_eq!(document.line(["a"]), 1);
        assert_eq!(document.line(["t", "0"]), 3);
        assert_eq!(document.line(["t", "1", "c", "1"]), 8);
        assert_eq!(document.line(["t", "1", "d", "e"]), 10);
        assert_eq!(document.line(["t", "1", "missing"]), 5);
    }

    #[test]
    fn errors_have_lines() {
        let line = |text| Document::parse(text).and_then(|d| d.value()).unwrap_err().line;
        assert_eq!(line("a = 1\nb = \n"), 2);
        assert_eq!(line("a = 1\na = 2\n"), 2);
        assert_eq!(line("\n\na = 99999999999999999999\n"), 3);
        assert_eq!(line("\na = 2020-01-01\n"), 2);
    }
}
