//! The `tap` formatter. One file prints as Perl's Test2 prints it; several
//! print as one subtest each.

mod lines;
mod point;

use provebox_sdk::digest::{Case, Retries};
use provebox_sdk::text::{inert, inert_line};
use provebox_sdk::{
    Arg, Attempt, Event, Field, FileEnd, FileStart, Formatter, Report, Result, RunEnd, Setup,
    TestEnd,
};

use lines::{Message, Renderer, Stream, is_perls, is_plain_pass};

provebox_sdk::formatter!(Tap);

const INDENT: &str = "    ";

struct Tap {
    renderer: Renderer,
    /// Whether each file is a subtest.
    wrapped: bool,
    terminal: bool,
    /// Whether it goes to a file, whose reader will not have the exit code.
    is_saved: bool,
    /// Whether a test point that is not indented has failed.
    shows_failure: bool,
    /// The number of the latest such point.
    last_number: u64,
    /// The current file's name.
    file: String,
    /// How many files have ended.
    ended: u64,
    /// A bail-out that must wait until the files' subtests are closed.
    bail_out: Option<Event>,
    retries: Retries,
}

impl Formatter for Tap {
    fn new_root(setup: Setup) -> Result<Self> {
        let mut options = Arg::new(setup.options).table(&["no_numbers"])?;
        Ok(Self {
            renderer: Renderer::new(options.flag("no_numbers")?, setup.verbosity > 0),
            wrapped: setup.files != 1,
            terminal: setup.terminal,
            is_saved: Field::find(&setup.extra, "saved") == Some("true"),
            shows_failure: false,
            last_number: 0,
            file: String::new(),
            ended: 0,
            bail_out: None,
            retries: Retries::default(),
        })
    }

    fn start_file(&mut self, out: &mut Report, file: &FileStart) {
        self.file = inert_line(&file.name).into_owned();
        self.renderer.reset();
        if self.wrapped {
            writeln!(out, "# Subtest: {}", self.file);
        }
    }

    fn write(&mut self, out: &mut Report, event: &Event, number: u64) {
        let depth = event.trace.nested + u32::from(self.wrapped);
        if depth == 0 {
            self.note_point(event, number);
        }
        if is_plain_pass(event) {
            return self.print_pass(out, event, number, depth);
        }
        let mut messages = self.renderer.root_event(event, number);
        if self.wrapped
            && event.trace.nested == 0
            && let Some(halt) = event.halt()
        {
            messages.pop();
            self.bail_out.get_or_insert(Event::bail_out(halt.details.clone().unwrap_or_default()));
        }
        self.print(out, messages, depth);
    }

    fn end_test(&mut self, out: &mut Report, test: &TestEnd) {
        if !test.attempts.is_empty() {
            self.retries.record(test);
            let id = format!("{}::{}", self.file, inert_line(&test.name));
            self.print(out, attempts(&id, &test.attempts, test.passed), self.wrapped.into());
        }
    }

    fn end_file(&mut self, out: &mut Report, file: &FileEnd) {
        let problems = file.problems.iter().map(|problem| format!("{}: {problem}", self.file));
        self.print(out, problems.map(|text| diagnostic(&text)).collect(), self.wrapped.into());
        let earlier = self.retries.of_file(file);
        self.print(out, attempts(&self.file, &earlier, file.passed()), self.wrapped.into());
        self.ended += 1;
        if self.wrapped {
            let verdict = match &file.skipped {
                Some(reason) if file.passed() => Event::skip(&self.file, reason),
                _ => Event::assertion(file.passed(), &self.file),
            };
            self.note_point(&verdict, self.ended);
            self.print(out, self.renderer.point(&verdict, self.ended), 0);
        }
    }

    fn notice(&mut self, out: &mut Report, text: &str) {
        self.print(out, vec![diagnostic(text)], 0);
    }

    fn end_run(&mut self, out: &mut Report, run: &RunEnd) {
        self.print(out, run.problems.iter().map(|problem| diagnostic(problem)).collect(), 0);
        // An error or an exit code is no line of TAP, so without this the report could pass.
        if self.is_saved && !run.passed && !self.shows_failure && self.bail_out.is_none() {
            let name = if self.wrapped { "the run" } else { &self.file };
            let verdict = Event::assertion(false, name);
            self.print(out, self.renderer.point(&verdict, self.last_number + 1), 0);
        }
        // The plan counts files that never ran, so that no reader takes the run for whole.
        let plan = Event::plan(self.ended + run.not_run);
        let last = match self.bail_out.take() {
            Some(bail_out) => bail_out,
            None if self.wrapped => plan,
            None => return,
        };
        let messages = self.renderer.root_event(&last, 0);
        self.print(out, messages, 0);
    }
}

impl Tap {
    /// Takes note of an event whose lines are not indented.
    fn note_point(&mut self, event: &Event, number: u64) {
        let failed = event.assert.as_ref().is_some_and(|assert| !assert.pass);
        self.shows_failure |= (failed && event.amnesty.is_empty()) || event.halt().is_some();
        self.last_number = number;
    }

    /// Nearly every event is one of these, so it goes straight into the report.
    fn print_pass(&self, out: &mut Report, event: &Event, number: u64, depth: u32) {
        (0..depth).for_each(|_| out.print(INDENT));
        out.print("ok");
        if let Some(number) = self.renderer.shown(number) {
            out.print(" ");
            out.print(itoa::Buffer::new().format(number));
        }
        if let Some(name) = event.name() {
            out.print(" - ");
            out.print(&if is_perls(event) && !self.terminal { name.into() } else { inert(name) });
        }
        out.print("\n");
    }

    fn print(&self, out: &mut Report, messages: Vec<Message>, depth: u32) {
        let indent = INDENT.repeat(depth as usize);
        for Message { stream, mut text } in messages {
            if depth > 0 {
                text = text.split_inclusive('\n').flat_map(|line| [&indent, line]).collect();
            }
            let text = if self.terminal { inert(&text) } else { text.as_str().into() };
            match stream {
                Stream::Out => out.print(&text),
                Stream::Err => out.diagnose(&text),
            }
        }
    }
}

/// Comments on the earlier attempts of a file or a test.
fn attempts(id: &str, earlier: &[Attempt], passed: bool) -> Vec<Message> {
    let mut comments = Vec::new();
    for (attempt, number) in earlier.iter().zip(1..) {
        for Case { name, at, details, .. } in Case::of_attempt(attempt) {
            let place = at.map(|at| format!(" at {at}")).unwrap_or_default();
            comments.push(format!("attempt {number} failed{place}: {name}\n{details}"));
        }
    }
    if passed && !earlier.is_empty() {
        comments.push(format!("{id} is flaky: it passed on attempt {}", earlier.len() + 1));
    }
    comments.iter().map(|text| diagnostic(text)).collect()
}

fn diagnostic(text: &str) -> Message {
    Message::comment(Stream::Err, &inert(text))
}
