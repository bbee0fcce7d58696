//! Sending each result as soon as it is known, so that nothing which stops the file can lose it.

use provebox_sdk::tests::{Test, Turn};
use provebox_sdk::{Event, Frame, Info, diff, hub, places};

use crate::parse::Command;
use crate::verdict::{failure, name};

const SKIPPED: &str = "the transcript exited with 80";
/// How much of a running command's output is kept ready to show.
const LATEST_BYTES: usize = 2048;

pub struct Report {
    file: String,
    /// The results so far, each with its test if it has one, in a file that may yet skip
    /// itself: a skip voids them, as in cram. Their tests start only when they are sent.
    held: Option<Vec<(Option<Test>, Event)>>,
    /// The test of the running command, unless results are held.
    turn: Option<Turn>,
    has_sent: bool,
}

pub fn test(command: &Command) -> Test {
    Test::new(name(command), command.line)
}

impl Report {
    pub fn new(source: &str) -> Self {
        let held = source.contains("exit 80").then(Vec::new);
        Self { file: places::test_name(), held, turn: None, has_sent: false }
    }

    pub fn frame(&self, line: u32) -> Frame {
        Frame::new(&self.file, line)
    }

    /// Starts a command's test, which is then open if the file is stopped.
    pub fn start(&mut self, command: &Command) {
        self.turn = self.held.is_none().then(|| test(command).start());
    }

    /// Says what to report if the file is stopped while this command runs.
    pub fn expect(&self, command: &Command, output: &[u8]) {
        let latest = &output[output.len().saturating_sub(LATEST_BYTES)..];
        let output = (!latest.is_empty()).then(|| diff::excerpt("its latest output", latest));
        let why =
            [Info::diag("the file was stopped during this command")].into_iter().chain(output);
        let stopped = failure(command, why).at(self.frame(command.line));
        let held = self.held.iter().flatten().map(|(_, event)| event.clone());
        hub::send_if_stopped(held.chain([stopped]));
    }

    /// Reports a command's result, and ends its test.
    pub fn conclude(&mut self, command: &Command, result: Event) {
        self.deliver(Some(command), result.at(self.frame(command.line)));
        self.turn = None;
    }

    /// Reports something that belongs to no test.
    pub fn add(&mut self, line: u32, event: Event) {
        self.deliver(None, event.at(self.frame(line)));
    }

    /// Skips the file. If some results are out already, they stand, and these commands are
    /// skipped, of which the first is the running one.
    pub fn skip(mut self, rest: &[Command], hint: Option<String>) {
        hub::send_if_stopped([]);
        if let Some(hint) = hint {
            hub::send(Event::from(Info::hint(hint)).at(self.frame(0)));
        }
        if !self.has_sent {
            return hub::send(Event::skip_all(SKIPPED).at(self.frame(0)));
        }
        for command in rest {
            let _turn = self.turn.take().unwrap_or_else(|| test(command).start());
            hub::send(Event::skip(name(command), SKIPPED).at(self.frame(command.line)));
        }
    }

    pub fn end(self) {
        hub::send_if_stopped([]);
        for (test, event) in self.held.into_iter().flatten() {
            let _turn = test.map(Test::start);
            hub::send(event);
        }
    }

    fn deliver(&mut self, command: Option<&Command>, event: Event) {
        match &mut self.held {
            Some(held) => held.push((command.map(test), event)),
            None => {
                // The command that was expected has ended.
                hub::send_if_stopped([]);
                hub::send(event);
                self.has_sent = true;
            }
        }
    }
}
