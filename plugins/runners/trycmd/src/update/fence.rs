//! New expectations for a command in a fence.

use provebox_sdk::update::Edit;

use super::Expectations;
use crate::case::{Command, Fenced};
use crate::fences;

pub fn edit(fenced: &Fenced, new: &Expectations) -> Option<Edit> {
    let line = |code| if code == 0 { "? success\n".into() } else { format!("? {code}\n") };
    let Some(output) = new.streams[0].as_deref().map(String::from_utf8_lossy) else {
        return new.code.map(|code| (fenced.status.clone(), line(code)));
    };
    // Only after a status can output start like a status, or like more of the command.
    let needs_status = output.starts_with("? ") || output.starts_with("> ");
    let (start, status) = match new.code {
        Some(0) if !needs_status => (fenced.status.start, String::new()),
        Some(code) => (fenced.status.start, line(code)),
        None if needs_status && fenced.status.is_empty() => (fenced.status.start, line(0)),
        None => (fenced.output.start, String::new()),
    };
    let end = if output.is_empty() { "" } else { "\n" };
    Some((start..fenced.output.end, format!("{status}{output}{end}")))
}

/// Whether the edited text has the same commands, each with the changes that are wanted for it.
pub fn reads_back(edited: &str, old: &[Command], wanted: &[&Expectations]) -> bool {
    let Ok(read) = fences::parse(edited) else { return false };
    let agrees = |((old, read), wanted): ((&Command, &Command), &&Expectations)| {
        let has_status = match wanted.code {
            Some(code) => read.status.holds_for(Some(code)),
            None => read.status == old.status,
        };
        let has_output = output(read) == wanted.streams[0].as_ref().or(output(old));
        has_status && has_output && (&read.program, &read.args) == (&old.program, &old.args)
    };
    read.len() == old.len() && old.iter().zip(&read).zip(wanted).all(agrees)
}

fn output(command: &Command) -> Option<&Vec<u8>> {
    command.expected[0].as_ref().map(|expected| &expected.content)
}
