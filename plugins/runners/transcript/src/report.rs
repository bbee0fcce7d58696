//! Sending each result as soon as it is known, so that nothing which stops the file can lose it.

use provebox_sdk::{Event, Frame, Info, diff, hub, places};

use crate::parse::Command;
use crate::verdict::{failure, name};

const SKIPPED: &str = "the transcript exited with 80";
/// How much of a running command's output is kept ready to show.
const LATEST_BYTES: usize = 2048;

pub struct Report {
    file: String,
    /// The results so far, in a file that may yet skip itself: a skip voids them, as in cram.
    held: Option<Vec<Event>>,
    has_sent: bool,
}

impl Report {
    pub fn new(source: &str) -> Self {
        let held = source.contains("exit 80").then(Vec::new);
        Self { file: places::test_name(), held, has_sent: false }
    }

    pub fn frame(&self, line: u32) -> Frame {
        Frame::new(&self.file, line)
    }

    /// Says what to report if the file is stopped while this command runs.
    pub fn expect(&self, command: &Command, output: &[u8]) {
        let latest = &output[output.len().saturating_sub(LATEST_BYTES)..];
        let output = (!latest.is_empty()).then(|| diff::excerpt("its latest output", latest));
        let why =
            [Info::diag("the file was stopped during this command")].into_iter().chain(output);
        let stopped = failure(command, why).at(self.frame(command.line));
        hub::send_if_stopped(self.held.iter().flatten().cloned().chain([stopped]));
    }

    pub fn add(&mut self, line: u32, event: Event) {
        let event = event.at(self.frame(line));
        match &mut self.held {
            Some(held) => held.push(event),
            None => {
                // The command that was expected has ended.
                hub::send_if_stopped([]);
                hub::send(event);
                self.has_sent = true;
            }
        }
    }

    /// Skips the file. If some results are out already, they stand, and these commands are skipped.
    pub fn skip(self, rest: &[Command], hint: Option<String>) {
        hub::send_if_stopped([]);
        if let Some(hint) = hint {
            hub::send(Event::from(Info::hint(hint)).at(self.frame(0)));
        }
        if !self.has_sent {
            return hub::send(Event::skip_all(SKIPPED).at(self.frame(0)));
        }
        for command in rest {
            hub::send(Event::skip(name(command), SKIPPED).at(self.frame(command.line)));
        }
    }

    pub fn end(self) {
        hub::send_if_stopped([]);
        self.held.into_iter().flatten().for_each(hub::send);
    }
}
