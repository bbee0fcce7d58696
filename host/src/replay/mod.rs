//! Event logs and TAP as a source of events. The format is described in `docs/event-log.md`.
//!
//! A log's events are scored again as they are read. A file fails if either that score or its
//! recorded verdict is a failure, so a recorded pass cannot hide a failing event.

mod history;
mod lines;

use std::collections::HashSet;
use std::io;
use std::path::Path;

use provebox_facets::log::{Boundary, Layers, Shard, VERSION};
use provebox_facets::{Event, FileEnd, FileStart};

use crate::hub::Recorded;
use crate::limits::{Limit, Limits};
use crate::report::{Ending, Outbox};
use crate::stop::Stop;
use crate::tap::{Exit, Reader};
use crate::text::reason;
pub use history::History;
use lines::{LineError, Lines};

/// The most damaged lines reported for one log.
const MOST_DAMAGE: usize = 20;

#[derive(Debug, thiserror::Error)]
pub enum LogError {
    #[error("{0}: {why}", why = reason(.1))]
    Unreadable(String, io::Error),
    #[error("{0}: this is not an event log of provebox's")]
    NotALog(String),
    #[error(
        "{0}: the log has format version {1}, and this provebox reads up to {VERSION}; upgrade provebox"
    )]
    TooNew(String, u64),
}

/// A log whose first line has been looked at.
pub struct Log {
    name: String,
    lines: Lines,
    /// The first line, already read, if the log is a bare stream: one file's events with no header,
    /// as Test2 writes them.
    first: Option<Result<Event, LineError>>,
    header: Option<Header>,
    is_tap: bool,
}

/// The first line of provebox's own log.
struct Header {
    files: u64,
    stamp: f64,
    shard: Option<Shard>,
    layers: Option<Layers>,
}

impl Log {
    /// `-` is standard input.
    pub fn open(path: &Path, limits: Limits, stop: Stop) -> Result<Self, LogError> {
        let name = if path == "-" { "stdin".into() } else { path.display().to_string() };
        let unreadable = |error| LogError::Unreadable(name.clone(), error);
        let mut lines = Lines::open(path, limits, stop).map_err(unreadable)?;
        if !lines.starts_like_json().map_err(unreadable)? {
            return Ok(Self { name, lines, first: None, header: None, is_tap: true });
        }

        let first = lines.next();
        let event = first.as_ref().and_then(|line| line.as_ref().ok());
        if let Some(version) =
            event.and_then(Boundary::version).filter(|&version| version > VERSION.into())
        {
            return Err(LogError::TooNew(name, version));
        }
        Ok(match event.and_then(Boundary::of) {
            Some(Ok(Boundary::RunStart { files, stamp, shard, .. })) => {
                // Allow longer lines in our own logs: the event that closes a buffered subtest
                // holds all the subtest's events, and may exceed `event-size`.
                lines.limit_lines_by(Limit::Memory);
                let layers = event.and_then(Layers::of);
                Self {
                    name,
                    lines,
                    first: None,
                    header: Some(Header {
                        files: files.min(u32::MAX.into()),
                        stamp,
                        shard,
                        layers,
                    }),
                    is_tap: false,
                }
            }
            _ => Self { name, lines, first, header: None, is_tap: false },
        })
    }

    /// How many test files it should hold.
    pub fn files(&self) -> u64 {
        self.header.as_ref().map_or(1, |header| header.files)
    }

    /// When its run began, if it says.
    pub fn stamp(&self) -> Option<f64> {
        self.header.as_ref().map(|header| header.stamp)
    }

    /// Which part of a suite it has, if not all.
    pub fn shard(&self) -> Option<Shard> {
        self.header.as_ref()?.shard
    }

    /// The layers of the sandbox that its run had, if it says.
    pub fn layers(&self) -> Option<&Layers> {
        self.header.as_ref()?.layers.as_ref()
    }

    fn play_tap(mut self, index: u64, limits: Limits, outbox: &Outbox) {
        let sink = outbox.start_file(FileStart { name: self.name, index, ..FileStart::default() });
        let mut reader = Reader::new(Recorded::new(sink), limits);
        if let Err(error) = self.lines.feed(&mut reader) {
            reader.fail(reason(&error));
        }
        outbox.end_file(index, reader.finish(Exit::Unknown));
    }
}

/// Plays logs one after another, as one run.
pub fn play(logs: Vec<Log>, limits: Limits, outbox: &Outbox) -> Ending {
    let mut ending = Ending::default();
    let mut offset = 0;
    for log in logs {
        let files = log.files();
        if log.is_tap {
            log.play_tap(offset, limits, outbox);
        } else {
            let (file, seen) = Default::default();
            Player { outbox, ending: &mut ending, offset, file, seen, damage: 0, log }.play();
        }
        offset += files;
    }
    ending
}

struct Player<'a> {
    log: Log,
    outbox: &'a Outbox,
    ending: &'a mut Ending,
    /// How many files the logs before this one have.
    offset: u64,
    /// The file that has begun and not ended, by its index in the whole run.
    file: Option<(u64, Recorded)>,
    seen: HashSet<u64>,
    damage: usize,
}

impl Player<'_> {
    fn play(mut self) {
        let is_bare = self.log.header.is_none();
        if is_bare {
            self.start_file(FileStart { name: self.log.name.clone(), ..FileStart::default() });
        }
        let mut whole = is_bare;
        while let Some(line) = self.log.first.take().or_else(|| self.log.lines.next()) {
            let event = match line {
                Ok(event) => event,
                Err(why) => {
                    self.damaged(&why.to_string());
                    continue;
                }
            };
            match (Boundary::of(&event), &mut self.file) {
                (None, Some((_, hubs))) => hubs.send(event),
                (None, None) => self.damaged("this event belongs to no file"),
                (Some(Err(error)), _) => self.damaged(&format!("a boundary is malformed: {error}")),
                (Some(Ok(_)), _) if is_bare => self.damaged("the log lacks its first line"),
                (Some(Ok(Boundary::RunStart { .. })), _) => {
                    self.damaged(
                        "another log starts here; give each log to `replay` as a file of its own",
                    );
                    break;
                }
                (Some(Ok(Boundary::FileStart(start))), _) => self.start_file(start),
                (Some(Ok(Boundary::FileEnd(end))), Some(_)) => self.end_file(Some(end)),
                (Some(Ok(Boundary::FileEnd(_))), None) => {
                    self.damaged("a file ends that did not begin")
                }
                (Some(Ok(Boundary::RunEnd(end))), _) => {
                    whole = true;
                    self.ending.seconds += end.seconds;
                    self.ending.signal = self.ending.signal.or(end.signal);
                    self.ending.problems.extend(end.problems);
                }
            }
        }
        if self.file.is_none() && !whole {
            self.ending.problems.push(format!("{}: the log is cut short", self.log.name));
        }
        self.end_file(None);
    }

    fn start_file(&mut self, start: FileStart) {
        self.end_file(None);
        if start.index >= self.log.files() || !self.seen.insert(start.index) {
            return self.damaged("a file's index is repeated or out of range");
        }
        let index = self.offset + start.index;
        self.file =
            Some((index, Recorded::new(self.outbox.start_file(FileStart { index, ..start }))));
    }

    fn end_file(&mut self, recorded: Option<FileEnd>) {
        let Some((index, mut hubs)) = self.file.take() else { return };
        if recorded.is_none() && self.log.header.is_some() {
            hubs.fail(format!("{} is cut short before the end of this file", self.log.name));
        }
        let scored = hubs.finish();
        let end = match recorded {
            Some(recorded) if scored.passed() && !recorded.passed() => {
                FileEnd { counts: scored.counts, ..recorded }
            }
            Some(FileEnd { seconds, attempts, extra, .. }) => {
                FileEnd { seconds, attempts, extra, ..scored }
            }
            None => scored,
        };
        self.outbox.end_file(index, end);
    }

    /// Fails the current file, or else the run, over the line just read.
    fn damaged(&mut self, why: &str) {
        self.damage += 1;
        let problem = format!("{}:{}: {why}", self.log.name, self.log.lines.number());
        match &mut self.file {
            // Report no more damage. The earlier reports have already failed the run.
            _ if self.damage > MOST_DAMAGE => {}
            Some((_, hubs)) => hubs.fail(problem),
            None => self.ending.problems.push(problem),
        }
    }
}
