//! Programs that have started and not ended, and those among them that wait for a later call.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use provebox_sdk::process::{Child, Outcome};
use provebox_sdk::{Error, Result, Value, text};

use crate::invocation::{Invocation, Subject};

thread_local! {
    static BACKGROUND: RefCell<BTreeMap<String, Running>> = RefCell::default();
    static STARTED: RefCell<u64> = const { RefCell::new(0) };
}

pub struct Running {
    pub subject: Subject,
    pub child: Child,
    /// What has been read of stdout and stderr.
    pub output: [Vec<u8>; 2],
    /// How much of each the steps have got past.
    pub passed: [usize; 2],
    pub ended: bool,
    id: String,
}

impl Running {
    /// The inner error says why the program itself could not start.
    pub fn start(
        invocation: Invocation,
        id: Option<String>,
        timeout: Option<Duration>,
    ) -> Result<Result<Self, String>> {
        let number = STARTED.replace(STARTED.with_borrow(|started| started + 1));
        let id = id.unwrap_or_else(|| format!("{} ({number})", invocation.subject.line));
        if BACKGROUND.with_borrow(|all| all.contains_key(&id)) {
            return Err(Error::failed(format!("a process called `{id}` is running already")));
        }
        let child = invocation.prepare(timeout)?.start();
        let subject = Subject {
            timeout: timeout.unwrap_or(invocation.subject.timeout),
            ..invocation.subject
        };
        let (output, passed) = Default::default();
        Ok(child.map(|child| Self { subject, child, output, passed, ended: false, id }))
    }

    pub fn resume(id: String) -> Result<Self> {
        BACKGROUND.with_borrow_mut(|all| {
            all.remove(&id).ok_or_else(|| {
                let others: Vec<_> = all.keys().collect();
                let advice = if others.is_empty() {
                    String::new()
                } else {
                    format!("; {}", text::suggest(&id, &others))
                };
                Error::failed(format!("no process called `{id}` is running{advice}"))
            })
        })
    }

    /// Keeps it for a later call, and gives the tool's result.
    pub fn leave(self) -> Value {
        let result = self.result(true);
        BACKGROUND.with_borrow_mut(|all| all.insert(self.id.clone(), self));
        result
    }

    /// The tool's result for a program in the background.
    pub fn result(&self, ok: bool) -> Value {
        let [stdout, stderr] = self.output.clone().map(|bytes| self.subject.binmode.decode(bytes));
        Value::table([
            ("ok", Value::from(ok)),
            ("process", (&self.id).into()),
            ("stdout", stdout.into()),
            ("stderr", stderr.into()),
        ])
    }

    /// Reads what has come, and tells whether more may come before the deadline.
    pub fn read(&mut self, deadline: Instant) -> bool {
        let left = deadline.saturating_duration_since(Instant::now());
        let news = self.child.read(left.as_secs_f64());
        self.output[0].extend(news.stdout);
        self.output[1].extend(news.stderr);
        self.ended = news.ended;
        !self.ended && !left.is_zero()
    }

    /// Waits for its end. On a terminal, nobody types end-of-file unless a step does.
    pub fn finish(mut self, timeout: Option<Duration>) -> Result<(Subject, Outcome)> {
        if self.subject.terminal.is_none() {
            self.child.close_stdin();
        }
        let deadline = Instant::now() + timeout.unwrap_or(self.subject.timeout);
        while self.read(deadline) {}
        Ok((self.subject, Child::finish(self.child).map_err(Error::failed)?))
    }
}
