//! One `provebox run` for all the chosen cases. It starts when the first of them does.

use std::collections::HashMap;
use std::ffi::OsString;
use std::io::{BufRead, BufReader};
use std::process::Stdio;
use std::sync::{Arc, Once, OnceLock};
use std::thread;

use provebox_facets::Event;
use provebox_facets::log::Boundary;

use crate::binary;
use crate::listing::File;
use crate::results::Results;

/// Deeper than provebox lets a test nest by default.
const NESTING: usize = 1000;

pub struct Run {
    flags: Vec<OsString>,
    targets: Vec<OsString>,
    /// By name: each file's tests that have a case, and its results once it has ended.
    files: HashMap<String, (Vec<String>, OnceLock<Results>)>,
    started: Once,
    /// Whether all passed, or what went wrong with the run itself.
    end: OnceLock<Result<bool, String>>,
}

impl Run {
    pub fn new(flags: Vec<OsString>, targets: Vec<OsString>, files: &[File]) -> Self {
        let entry = |file: &File| {
            let tests = file.tests.iter().map(|test| test.name.clone()).collect();
            (file.name.clone(), (tests, OnceLock::new()))
        };
        let files = files.iter().map(entry).collect();
        Self { flags, targets, files, started: Once::new(), end: OnceLock::new() }
    }

    /// Waits for the end of a file.
    pub fn results_of(self: &Arc<Self>, file: &str) -> &Results {
        self.started.call_once(|| {
            let this = self.clone();
            thread::spawn(move || this.conclude(this.follow()));
        });
        self.files[file].1.wait()
    }

    /// Waits for provebox to end, if it has started.
    pub fn finish(&self, must_pass: bool) -> Result<(), String> {
        match self.started.is_completed().then(|| self.end.wait()) {
            Some(Ok(false)) if must_pass => Err("provebox says that the suite has failed".into()),
            Some(Err(why)) => Err(why.clone()),
            _ => Ok(()),
        }
    }

    /// Reads the event log as it is written. provebox's own messages go straight to the user.
    fn follow(&self) -> Result<bool, String> {
        let mut command = binary::command("run");
        command.arg("--format=jsonl").args(&self.flags).arg("--").args(&self.targets);
        let mut child =
            command.stdout(Stdio::piped()).spawn().map_err(|it| binary::cannot_start(&it))?;
        let lines = child.stdout.take().into_iter().flat_map(|log| BufReader::new(log).lines());
        let problems = self.read(lines.map_while(Result::ok));
        let status = child.wait().map_err(|error| format!("cannot wait for provebox: {error}"))?;
        match (problems, status.code()) {
            (Some(problems), _) if !problems.is_empty() => Err(problems.join("\n")),
            (Some(_), Some(code @ (0 | 1))) => Ok(code == 0),
            _ => Err(format!("provebox could not do its job ({status})")),
        }
    }

    /// Gives the problems of the run, or `None` if the log is not whole.
    fn read(&self, lines: impl Iterator<Item = String>) -> Option<Vec<String>> {
        let (mut current, mut problems) = (None, None);
        for line in lines {
            let event = Event::from_json(&line, NESTING).ok()?;
            match Boundary::of(&event).transpose().ok()? {
                Some(Boundary::FileStart(start)) => {
                    current = self
                        .files
                        .get(&start.name)
                        .map(|(tests, slot)| (Results::new(tests), slot));
                }
                Some(Boundary::FileEnd(end)) => {
                    if let Some((results, slot)) = current.take() {
                        slot.get_or_init(|| results.ended(end));
                    }
                }
                Some(Boundary::RunEnd(end)) => problems = Some(end.problems),
                Some(Boundary::RunStart { .. }) => {}
                None => current.iter_mut().for_each(|(results, _)| results.add(&event)),
            }
        }
        problems
    }

    fn conclude(&self, end: Result<bool, String>) {
        for (_, slot) in self.files.values() {
            slot.get_or_init(|| Results::not_run(&end));
        }
        self.end.get_or_init(|| end);
    }
}
