//! The lines of a log, as events. A log may have been saved as UTF-16, or with CRLF.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::os::fd::AsFd;
use std::path::Path;

use encoding_rs_io::DecodeReaderBytesBuilder;
use provebox_facets::{Event, JsonError};
use provebox_text::saved::Encoding;
use rustix::event::{PollFd, PollFlags, Timespec, poll};

use crate::limits::{Breach, Limit, Limits};
use crate::stop::{PATIENCE, Stop};
use crate::tap::Reader;
use crate::text;

const BUFFER: usize = 64 * 1024;

/// Why a line gives no event.
#[derive(Debug, thiserror::Error)]
pub enum LineError {
    #[error("{}", text::reason(.0))]
    Io(#[from] io::Error),
    #[error(transparent)]
    Limit(#[from] Breach),
    #[error("the line is cut short")]
    CutShort,
    #[error("not valid JSON, at column {0}")]
    Syntax(usize),
    #[error(transparent)]
    NotAnEvent(JsonError),
}

pub struct Lines {
    reader: Box<dyn BufRead + Send>,
    limits: Limits,
    line_limit: Limit,
    number: u64,
    /// Set after a read error or an overlong line. Reading then stops, since the start of the next
    /// line is unknown.
    broken: bool,
}

impl Lines {
    pub fn open(path: &Path, limits: Limits, stop: Stop) -> io::Result<Self> {
        let file = if path == "-" {
            io::stdin().as_fd().try_clone_to_owned()?.into()
        } else {
            File::open(path)?
        };
        let mut raw = BufReader::with_capacity(BUFFER, Stoppable { file, stop });
        let encoding = match Encoding::of(raw.fill_buf()?) {
            Encoding::Utf8 => encoding_rs::UTF_8,
            Encoding::Utf16Le => encoding_rs::UTF_16LE,
            Encoding::Utf16Be => encoding_rs::UTF_16BE,
        };
        let decoded = DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(raw);
        let reader = Box::new(BufReader::with_capacity(BUFFER, decoded));
        Ok(Self { reader, limits, line_limit: Limit::EventSize, number: 0, broken: false })
    }

    /// Whether the input starts with `{`.
    pub fn starts_like_json(&mut self) -> io::Result<bool> {
        Ok(matches!(self.reader.fill_buf()?.trim_ascii_start(), [b'{', ..]))
    }

    /// Gives the rest of the input to a reader of TAP.
    pub fn feed(&mut self, tap: &mut Reader) -> io::Result<()> {
        loop {
            let bytes = self.reader.fill_buf()?;
            let length = bytes.len();
            tap.feed(bytes);
            self.reader.consume(length);
            if length == 0 {
                return Ok(());
            }
        }
    }

    /// Skips to the next event with one of these facets, without parsing those on the way.
    pub fn next_with(&mut self, facets: &[&str]) -> Option<Event> {
        let keys: Vec<_> = facets.iter().map(|facet| format!("\"{facet}\":")).collect();
        let finders: Vec<_> = keys.iter().map(memchr::memmem::Finder::new).collect();
        loop {
            let line = self.read_line().ok().filter(|line| !line.is_empty())?;
            if finders.iter().any(|key| key.find(&line).is_some())
                && let Ok(event) = self.parse(&line)
            {
                return Some(event);
            }
        }
    }

    pub fn limit_lines_by(&mut self, limit: Limit) {
        self.line_limit = limit;
    }

    /// The number of the line last read.
    pub fn number(&self) -> u64 {
        self.number
    }

    fn read_line(&mut self) -> Result<Vec<u8>, LineError> {
        let mut line = Vec::new();
        let most = self.limits.most(self.line_limit) as u64;
        self.number += 1;
        self.reader.by_ref().take(most + 1).read_until(b'\n', &mut line)?;
        self.limits.check(self.line_limit, line.len(), "the line")?;
        Ok(line)
    }

    fn parse(&self, line: &[u8]) -> Result<Event, LineError> {
        Event::from_json(&String::from_utf8_lossy(line), self.limits.nesting()).map_err(|error| {
            match error {
                JsonError::Syntax(error) if error.is_eof() => LineError::CutShort,
                JsonError::Syntax(error) => LineError::Syntax(error.column()),
                JsonError::TooDeep(_) => self.limits.breach(Limit::Nesting, "the event").into(),
                error => LineError::NotAnEvent(error),
            }
        })
    }
}

/// Each line that is not blank: its event, or why it has none.
impl Iterator for Lines {
    type Item = Result<Event, LineError>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.broken {
            match self.read_line() {
                Ok(line) if line.is_empty() => break,
                Ok(line) if line.trim_ascii().is_empty() => {}
                Ok(line) => return Some(self.parse(line.trim_ascii_end())),
                Err(why) => {
                    self.broken = true;
                    return Some(Err(why));
                }
            }
        }
        None
    }
}

/// A file or pipe that gives up waiting when the run is told to stop.
struct Stoppable {
    file: File,
    stop: Stop,
}

impl Read for Stoppable {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let patience = Timespec::try_from(PATIENCE).ok();
        loop {
            if let Some(reason) = self.stop.reason() {
                return Err(io::Error::other(reason.to_string()));
            }
            if poll(&mut [PollFd::new(&self.file, PollFlags::IN)], patience.as_ref())
                .is_ok_and(|ready| ready > 0)
            {
                return self.file.read(buffer);
            }
        }
    }
}
