//! Writing a command's new output and status, in a form that trycmd reads too.

mod fence;
mod toml;

use provebox_sdk::Result;
use provebox_sdk::requests::Replacement;
use provebox_sdk::update::{Change, Editor, Objection};

use crate::Session;
use crate::case::{Command, file_name};

static UNCHANGED: Expectations = Expectations { code: None, streams: [None, None] };

pub enum Revision {
    /// For the command that has this index.
    Command(usize, Expectations),
    /// For the folder of expected files.
    Tree(String, Vec<(String, Replacement)>),
}

/// Those expectations of a command that must change for it to pass.
#[derive(Default)]
pub struct Expectations {
    pub code: Option<u8>,
    /// Of stdout and stderr.
    pub streams: [Option<Vec<u8>>; 2],
}

impl Revision {
    /// Fails if the command's fence cannot hold these expectations.
    pub fn of(index: usize, command: &Command, new: Expectations) -> Result<Self, Objection> {
        let output = String::from_utf8_lossy(new.streams[0].as_deref().unwrap_or_default());
        let has_line = |start: &str| output.lines().any(|line| line.starts_with(start));
        match &command.fenced {
            Some(fenced) if !fenced.is_closed => Err(Objection::other(
                "a fence is not closed, so its output cannot be told from prose",
            )),
            Some(fenced) if has_line("$ ") || has_line(&fenced.ticks) => Err(Objection::other(
                "a line of the output would be read as a command, or as the fence's end",
            )),
            _ => Ok(Self::Command(index, new)),
        }
    }
}

impl Editor for Session<'_> {
    type Text = str;
    type Revision = Revision;

    fn source(&self) -> &str {
        self.source
    }

    fn changes(&self, revisions: &[Revision]) -> Vec<Change> {
        let mut changes = Vec::new();
        for revision in revisions {
            match revision {
                Revision::Tree(dir, entries) => {
                    changes.push(Change::Tree(dir.clone(), entries.clone()))
                }
                Revision::Command(index, new) => {
                    let command = &self.case.commands[*index];
                    let edits = match &command.fenced {
                        Some(fenced) => Vec::from_iter(fence::edit(fenced, new)),
                        None => toml::edits(self.source, command, new).unwrap_or_default(),
                    };
                    changes
                        .extend(edits.into_iter().map(Change::Text).chain(siblings(command, new)));
                }
            }
        }
        changes
    }

    fn reads_back(&self, edited: &str, revisions: &[Revision]) -> Result<bool> {
        let old = &self.case.commands[..];
        let mut wanted = vec![&UNCHANGED; old.len()];
        for revision in revisions {
            if let Revision::Command(index, new) = revision {
                wanted[*index] = new;
            }
        }
        Ok(match old {
            [only] if only.fenced.is_none() => {
                toml::reads_back(self.source, edited, only, wanted[0])
            }
            _ => fence::reads_back(edited, old, &wanted),
        })
    }
}

/// New text with the line ends of the text that it replaces.
pub fn like_old(new: Vec<u8>, old: &[u8]) -> Vec<u8> {
    match (str::from_utf8(&new), str::from_utf8(old)) {
        (Ok(new), Ok(old)) if old.contains("\r\n") => new.replace('\n', "\r\n").into(),
        _ => new,
    }
}

/// The changes to files such as `NAME.stdout`.
fn siblings(command: &Command, new: &Expectations) -> impl Iterator<Item = Change> {
    command.expected.iter().zip(new.streams.clone()).filter_map(|(old, new)| {
        let (old, new) = (old.as_ref()?, new?);
        let content = if command.is_binary { new } else { like_old(new, &old.content) };
        Some(Change::File(file_name(old.file.as_ref()?), content))
    })
}
