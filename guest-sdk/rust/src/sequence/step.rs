//! One step of a file, and the events that tell how it went.

use provebox_facets::{Event, Frame, Info};

use crate::tests::Test;
use crate::{diff, places};

/// The most characters in the name of a step.
const NAMED: usize = 200;
/// How much of a running command's output is kept ready to show.
const LATEST_BYTES: usize = 2048;

/// A line of the test file.
pub fn frame(line: u32) -> Frame {
    Frame::new(places::test_name(), line)
}

/// A command, as reports know it.
#[derive(Clone, Debug)]
pub struct Step {
    name: String,
    at: Frame,
    /// The command as one would type it. It may have several lines.
    typed: Option<String>,
}

impl Step {
    /// A step that is not a command.
    pub fn new(name: &str, at: Frame) -> Self {
        Self { name: name.chars().take(NAMED).collect(), at, typed: None }
    }

    /// A command, which is named by its first line.
    pub fn command(typed: String, at: Frame) -> Self {
        Self::new(typed.lines().next().unwrap_or_default(), at).showing(typed)
    }

    /// Has a failure show this command.
    #[must_use]
    pub fn showing(self, typed: impl Into<Option<String>>) -> Self {
        Self { typed: typed.into(), ..self }
    }

    /// Where it is written.
    pub fn at(&self) -> Frame {
        self.at.clone()
    }

    /// It has a line only if it is in the test file itself.
    pub(super) fn test(&self) -> Test {
        Test::new(&self.name, if self.at.file == places::test_name() { self.at.line } else { 0 })
    }

    /// The assertion that it did as expected.
    pub fn pass(&self) -> Event {
        Event::assertion(true, &self.name).at(self.at())
    }

    /// The assertion that it was not run.
    pub fn skip(&self, reason: &str) -> Event {
        Event::skip(&self.name, reason).at(self.at())
    }

    /// The assertion that it failed.
    pub fn failure(&self, why: impl IntoIterator<Item = Info>) -> Event {
        let shown = |typed: &String| {
            Info::diag(format!("$ {}", typed.replace('\n', "\n> "))).tagged(Info::COMMAND)
        };
        let info = self.typed.iter().map(shown).chain(why).collect();
        Event { info, ..Event::assertion(false, &self.name) }.at(self.at())
    }

    /// Its failure if the file is stopped while it runs, and has printed this.
    pub fn stopped(&self, output: &[u8]) -> Event {
        let latest = &output[output.len().saturating_sub(LATEST_BYTES)..];
        let mut why = vec![Info::diag("the file was stopped during this command")];
        if !latest.is_empty() {
            why.push(diff::excerpt("its latest output", latest));
        }
        self.failure(why)
    }
}
