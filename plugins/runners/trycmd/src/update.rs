//! Accepting a command's new output and status, in a form that trycmd reads too.

use std::ops::Range;

use provebox_literal::literal;
use provebox_sdk::update::{self, Edit, Objection};
use provebox_sdk::{Document, Info, Value, requests};

use crate::case::{Command, Fenced, STREAMS, file_name};
use crate::run::Failure;

pub struct Update<'a> {
    source: &'a str,
    /// Whether something went wrong that the later commands may have suffered from.
    is_spoiled: bool,
}

impl<'a> Update<'a> {
    pub fn new(source: &'a str) -> Self {
        Self { source, is_spoiled: false }
    }

    /// Proposes what would make a command pass. Tells whether it could, and what to tell the user.
    pub fn consider(&mut self, command: &Command, failure: &Failure) -> (bool, Option<Info>) {
        let spoiled = || Objection::Other("an earlier command went wrong".into());
        let edits = match (failure.objection.clone(), &command.fenced) {
            (Some(objection), _) => Err(objection),
            _ if self.is_spoiled => Err(spoiled()),
            (None, Some(fenced)) => in_fence(fenced, failure),
            _ => in_toml(self.source, command, failure).ok_or(Objection::Misread),
        };
        match edits {
            Ok(edits) if requests::is_updating() => {
                edits.into_iter().for_each(|(bytes, text)| requests::propose(bytes, text));
                propose_siblings(command, failure);
                (true, None)
            }
            Ok(_) => (true, Some(requests::update_hint())),
            Err(objection) => {
                use Objection::{Crash, MissingProgram, Refusal, Unfinished};
                self.is_spoiled |=
                    matches!(objection, Crash | MissingProgram | Refusal | Unfinished);
                (false, objection.advice())
            }
        }
    }
}

/// New text with the line ends of the text that it replaces.
pub fn like_old(new: Vec<u8>, old: &[u8]) -> Vec<u8> {
    match (str::from_utf8(&new), str::from_utf8(old)) {
        (Ok(new), Ok(old)) if old.contains("\r\n") => new.replace('\n', "\r\n").into(),
        _ => new,
    }
}

fn propose_siblings(command: &Command, failure: &Failure) {
    for (expected, revised) in command.expected.iter().zip(&failure.revised) {
        if let (Some(old), Some(new)) = (expected, revised.clone())
            && let Some(path) = &old.file
        {
            let new = if command.is_binary { new } else { like_old(new, &old.content) };
            requests::propose_file(&file_name(path), &new);
        }
    }
}

fn in_fence(fenced: &Fenced, failure: &Failure) -> Result<Vec<Edit>, Objection> {
    let doubt = |why: &str| Err(Objection::Other(why.into()));
    if !fenced.is_closed {
        return doubt("a fence is not closed, so its output cannot be told from prose");
    }
    let line = |code| if code == 0 { "? success\n".into() } else { format!("? {code}\n") };
    let Some(output) = failure.revised[0].as_deref().map(String::from_utf8_lossy) else {
        return Ok(Vec::from_iter(failure.code.map(|code| (fenced.status.clone(), line(code)))));
    };
    if output.lines().any(|line| line.starts_with("$ ") || line.starts_with(&fenced.ticks)) {
        return doubt("a line of the output would be read as a command, or as the fence's end");
    }
    // Only after a status can output start like a status, or like more of the command.
    let needs_status = output.starts_with("? ") || output.starts_with("> ");
    let (start, status) = match failure.code {
        Some(0) if !needs_status => (fenced.status.start, String::new()),
        Some(code) => (fenced.status.start, line(code)),
        None if needs_status && fenced.status.is_empty() => (fenced.status.start, line(0)),
        None => (fenced.output.start, String::new()),
    };
    let end = if output.is_empty() { "" } else { "\n" };
    Ok(vec![(start..fenced.output.end, format!("{status}{output}{end}"))])
}

/// `None` unless the edited text has the new values, and all its other keys as they were.
fn in_toml(source: &str, command: &Command, failure: &Failure) -> Option<Vec<Edit>> {
    let document = Document::parse(source).ok()?;
    let Value::Table(mut wanted) = document.value().ok()? else { return None };
    let mut edits = Vec::new();
    for ((key, expected), revised) in STREAMS.iter().zip(&command.expected).zip(&failure.revised) {
        if let (Some(revised), None) = (revised, expected.as_ref().and_then(|it| it.file.as_ref()))
        {
            let text = str::from_utf8(revised).ok()?;
            edits.push((document.span([key])?, literal(text)));
            wanted.insert((*key).into(), text.into());
        }
    }
    if let Some(code) = failure.code {
        let mut old: Vec<_> =
            document.entries(["status"]).into_iter().map(|it| whole_line(source, it)).collect();
        let in_place = (old.len() == 1).then(|| old.remove(0));
        let after_args = || document.span(["args"]).map_or(0, |args| whole_line(source, args).end);
        let place = in_place.unwrap_or_else(|| after_args()..after_args());
        let gap = if place.start == 0 || source[..place.start].ends_with('\n') { "" } else { "\n" };
        let new = if code == 0 { String::new() } else { format!("{gap}status.code = {code}\n") };
        edits.extend(old.into_iter().map(|bytes| (bytes, String::new())).chain([(place, new)]));
        wanted.remove("status");
        wanted.extend((code != 0).then(|| ("status".into(), Value::table([("code", code)]))));
    }
    let edited = update::apply(source, &edits)?;
    (Document::parse(&edited).ok()?.value().ok()? == Value::Table(wanted)).then_some(edits)
}

/// The same bytes, and the rest of their last line.
fn whole_line(source: &str, bytes: Range<usize>) -> Range<usize> {
    bytes.start..source[bytes.end..].find('\n').map_or(source.len(), |at| bytes.end + at + 1)
}
