//! New expectations for the command of a TOML case.

use std::ops::Range;

use provebox_literal::literal;
use provebox_sdk::update::Edit;
use provebox_sdk::{Document, Value};

use super::Expectations;
use crate::case::{Command, STREAMS};

/// `None` if a value cannot be written where its key is.
pub fn edits(source: &str, command: &Command, new: &Expectations) -> Option<Vec<Edit>> {
    let document = Document::parse(source).ok()?;
    let mut edits = Vec::new();
    for (key, content) in own_streams(command, new) {
        edits.push((document.span([key])?, literal(str::from_utf8(content).ok()?)));
    }
    if let Some(code) = new.code {
        let mut old: Vec<_> =
            document.entries(["status"]).into_iter().map(|it| whole_line(source, it)).collect();
        let after_args = document.span(["args"]).map_or(0, |args| whole_line(source, args).end);
        let place = if old.len() == 1 { old.remove(0) } else { after_args..after_args };
        let gap = if place.start == 0 || source[..place.start].ends_with('\n') { "" } else { "\n" };
        let new = if code == 0 { String::new() } else { format!("{gap}status.code = {code}\n") };
        edits.extend(old.into_iter().map(|bytes| (bytes, String::new())).chain([(place, new)]));
    }
    Some(edits)
}

/// Whether the edited text has the new values, and all its other keys as they were.
pub fn reads_back(source: &str, edited: &str, command: &Command, new: &Expectations) -> bool {
    let read = |text| Document::parse(text).and_then(|document| document.value());
    let Ok(Value::Table(mut wanted)) = read(source) else { return false };
    for (key, content) in own_streams(command, new) {
        let Ok(text) = str::from_utf8(content) else { return false };
        wanted.insert(key.into(), text.into());
    }
    match new.code {
        Some(0) => _ = wanted.remove("status"),
        Some(code) => _ = wanted.insert("status".into(), Value::table([("code", code)])),
        None => {}
    }
    read(edited) == Ok(Value::Table(wanted))
}

/// The key and the new content of each stream that the case itself holds.
fn own_streams<'a>(
    command: &'a Command,
    new: &'a Expectations,
) -> impl Iterator<Item = (&'static str, &'a [u8])> {
    let streams = STREAMS.into_iter().zip(&command.expected).zip(&new.streams);
    streams.filter_map(|((key, old), new)| match old.as_ref()?.file {
        Some(_) => None,
        None => Some((key, new.as_deref()?)),
    })
}

/// The same bytes, and the rest of their last line.
fn whole_line(source: &str, bytes: Range<usize>) -> Range<usize> {
    bytes.start..source[bytes.end..].find('\n').map_or(source.len(), |at| bytes.end + at + 1)
}
