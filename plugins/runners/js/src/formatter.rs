//! A script as a formatter.

use provebox_sdk::{
    Event, Field, FileEnd, FileStart, Formatter, Progress, Report, Result, RunEnd, Setup,
    SubtestStart, TestEnd, TestStart, Totals, Value,
};
use rquickjs::Function;
use serde::Serialize;

use crate::convert::{Data, Text};
use crate::engine;

const MODULE: &str = "formatter.js";

pub struct Script {
    /// The script's answers to the questions that are asked once.
    wishes: Value,
}

impl Script {
    fn wish(&self, name: &str, default: bool) -> bool {
        self.wishes.get(name).map_or(default, |wish| *wish == true.into())
    }
}

/// Calls a method, if the script has it. An exception ends the formatter.
fn forward(out: &mut Report, method: &str, args: impl Serialize) {
    let json = serde_json::to_string(&args).expect("the host passes on valid JSON only");
    let written: Result<Vec<Text>> = engine::with(MODULE, |exports| {
        exports.get::<_, Function<'_>>("forward")?.call((method, json))
    });
    let written = written.unwrap_or_else(|error| {
        eprintln!("{}", engine::with_place(&error));
        std::process::abort()
    });
    // The report's text and the diagnostics' take turns.
    for (index, Text(text)) in written.iter().enumerate().filter(|(_, text)| !text.0.is_empty()) {
        if index % 2 == 0 { out.print(text) } else { out.diagnose(text) }
    }
}

impl Formatter for Script {
    fn new_root(setup: Setup) -> Result<Self> {
        let Setup { files, verbosity, terminal, color, options, stamp, extra } = setup;
        let setup = Value::table([
            ("files", files.into()),
            ("verbosity", i32::from(verbosity).into()),
            ("terminal", terminal.into()),
            ("color", color.into()),
            ("options", options),
            ("stamp", stamp.into()),
        ]);
        if Field::find(&extra, "check_names").is_some() {
            engine::call(MODULE, "checkNames", [])?;
        }
        engine::call(MODULE, "newRoot", [setup]).map(|Data(wishes)| Self { wishes })
    }

    fn hide_buffered(&self) -> bool {
        self.wish("hideBuffered", true)
    }

    fn supports_tables(&self) -> bool {
        self.wish("supportsTables", false)
    }

    fn in_suite_order(&self) -> bool {
        self.wish("inSuiteOrder", true)
    }

    fn write(&mut self, out: &mut Report, event: &Event, number: u64) {
        forward(out, "write", (event, number));
    }

    fn start_run(&mut self, out: &mut Report) {
        forward(out, "startRun", [(); 0]);
    }

    fn start_file(&mut self, out: &mut Report, file: &FileStart) {
        forward(out, "startFile", [file]);
    }

    fn start_test(&mut self, out: &mut Report, test: &TestStart) {
        forward(out, "startTest", [test]);
    }

    fn end_test(&mut self, out: &mut Report, test: &TestEnd) {
        forward(out, "endTest", [test]);
    }

    fn start_subtest(&mut self, out: &mut Report, subtest: &SubtestStart) {
        forward(out, "startSubtest", [subtest]);
    }

    fn terminate(&mut self, out: &mut Report, event: &Event) {
        forward(out, "terminate", [event]);
    }

    fn finalize(&mut self, out: &mut Report, totals: Totals) {
        forward(out, "finalize", [totals]);
    }

    fn end_file(&mut self, out: &mut Report, file: &FileEnd) {
        forward(out, "endFile", [file]);
    }

    fn progress(&mut self, out: &mut Report, progress: &Progress) {
        forward(out, "progress", [progress]);
    }

    fn notice(&mut self, out: &mut Report, text: &str) {
        forward(out, "notice", [text]);
    }

    fn end_run(&mut self, out: &mut Report, run: &RunEnd) {
        forward(out, "endRun", [run]);
    }
}
