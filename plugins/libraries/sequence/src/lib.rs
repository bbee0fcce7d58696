//! Reports the commands of a file that run one after another, as in a transcript.
//!
//! Each result is sent as soon as it is known, so that nothing which stops the file can lose it.

use provebox_sdk::tests::{Test, Turn};
use provebox_sdk::{Event, Frame, Info, diff, hub, places};

/// The most characters in the name of a step.
const NAMED: usize = 200;
/// How much of a running command's output is kept ready to show.
const LATEST_BYTES: usize = 2048;

/// A line of the test file.
pub fn frame(line: u32) -> Frame {
    Frame::new(places::test_name(), line)
}

/// What is wrong with the text of a file.
#[derive(Debug, PartialEq, Eq)]
pub struct Mistake {
    /// Counted from 1; 0 for the whole file.
    pub line: u32,
    /// The cause.
    pub why: String,
}

impl Mistake {
    /// A mistake at this line.
    pub fn new(line: u32, why: impl ToString) -> Self {
        Self { line, why: why.to_string() }
    }

    /// Fails the test file, in which the mistake is.
    pub fn reject(self) -> ! {
        hub::abort(&self.why, Some(frame(self.line)))
    }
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
    pub fn test(&self) -> Test {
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
        let output = (!latest.is_empty()).then(|| diff::excerpt("its latest output", latest));
        let why = Info::diag("the file was stopped during this command");
        self.failure([why].into_iter().chain(output))
    }
}

/// Tells the host of these steps, and runs none.
pub fn list(steps: impl IntoIterator<Item = Step>) {
    steps.into_iter().for_each(|step| drop(step.test().start()));
}

/// The results of one file's steps, each of which is a test.
pub struct Report {
    /// The results so far, each with its test if it has one, in a file that may yet skip
    /// itself: a skip voids them. Their tests start only when they are sent.
    held: Option<Vec<(Option<Test>, Event)>>,
    /// The test of the running step, unless results are held.
    turn: Option<Turn>,
    has_sent: bool,
}

impl Report {
    /// In a file that `may_skip` itself, results wait for its end.
    pub fn new(may_skip: bool) -> Self {
        Self { held: may_skip.then(Vec::new), turn: None, has_sent: false }
    }

    /// Starts a step's test, which is then open if the file is stopped.
    pub fn start(&mut self, step: &Step) {
        self.turn = self.held.is_none().then(|| step.test().start());
    }

    /// Says what to report if the file is stopped while this step runs.
    pub fn expect(&self, step: &Step, output: &[u8]) {
        let held = self.held.iter().flatten().map(|(_, event)| event.clone());
        hub::send_if_stopped(held.chain([step.stopped(output)]));
    }

    /// Reports the result of the step that has started, and ends its test.
    pub fn conclude(&mut self, step: &Step, result: Event) {
        self.deliver(Some(step), result);
        self.turn = None;
    }

    /// Reports a step that is not run.
    pub fn pass_over(&mut self, step: &Step, reason: &str) {
        self.start(step);
        self.conclude(step, step.skip(reason));
    }

    /// Reports something that belongs to no test.
    pub fn add(&mut self, at: Frame, event: impl Into<Event>) {
        self.deliver(None, event.into().at(at));
    }

    /// Skips the file. If some results are out already, they stand, and these steps are
    /// skipped, of which the first is the running one.
    pub fn skip(mut self, rest: impl Iterator<Item = Step>, reason: &str, hint: Option<String>) {
        hub::send_if_stopped([]);
        if let Some(hint) = hint {
            hub::send(Event::from(Info::hint(hint)).at(frame(0)));
        }
        if !self.has_sent {
            return hub::send(Event::skip_all(reason).at(frame(0)));
        }
        for step in rest {
            let _turn = self.turn.take().unwrap_or_else(|| step.test().start());
            hub::send(step.skip(reason));
        }
    }

    /// Sends the results that have waited.
    pub fn end(self) {
        hub::send_if_stopped([]);
        for (test, event) in self.held.into_iter().flatten() {
            let _turn = test.map(Test::start);
            hub::send(event);
        }
    }

    fn deliver(&mut self, step: Option<&Step>, event: Event) {
        match &mut self.held {
            Some(held) => held.push((step.map(Step::test), event)),
            None => {
                // The step that was expected has ended.
                hub::send_if_stopped([]);
                hub::send(event);
                self.has_sent = true;
            }
        }
    }
}
