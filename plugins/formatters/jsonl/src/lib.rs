//! The `jsonl` formatter: writes the event log that `provebox replay` reads.
//! The format is described in `docs/event-log.md`.

use provebox_sdk::log::{Boundary, Layers, Shard, VERSION};
use provebox_sdk::{Arg, Event, FileEnd, FileStart, Formatter, Report, Result, RunEnd, Setup};

provebox_sdk::formatter!(Jsonl);

struct Jsonl {
    files: u64,
    stamp: f64,
    shard: Option<Shard>,
    layers: Option<Layers>,
}

/// A log serves every other formatter, so it leaves nothing out; and it must
/// survive a crash, so it holds no finished file back.
impl Formatter for Jsonl {
    fn new_root(setup: Setup) -> Result<Self> {
        Arg::new(setup.options).table(&[])?;
        let (shard, layers) = (Shard::find(&setup.extra), Layers::find(&setup.extra));
        Ok(Self { files: setup.files, stamp: setup.stamp, shard, layers })
    }

    fn hide_buffered(&self) -> bool {
        false
    }

    fn supports_tables(&self) -> bool {
        true
    }

    fn in_suite_order(&self) -> bool {
        false
    }

    fn start_run(&mut self, out: &mut Report) {
        let Self { files, stamp, shard, ref layers } = *self;
        let start = Boundary::RunStart { version: VERSION, files, stamp, shard };
        line(out, start.to_json_with(layers.as_ref()));
    }

    fn start_file(&mut self, out: &mut Report, file: &FileStart) {
        line(out, Boundary::FileStart(file.clone()).to_json());
    }

    fn write(&mut self, out: &mut Report, event: &Event, _number: u64) {
        line(out, serde_json::to_string(event));
    }

    fn mark(&mut self, out: &mut Report, event: &Event) {
        line(out, serde_json::to_string(event));
    }

    fn end_file(&mut self, out: &mut Report, file: &FileEnd) {
        line(out, Boundary::FileEnd(file.clone()).to_json());
    }

    fn end_run(&mut self, out: &mut Report, run: &RunEnd) {
        line(out, Boundary::RunEnd(run.clone()).to_json());
    }
}

fn line(out: &mut Report, json: serde_json::Result<String>) {
    writeln!(out, "{}", json.expect("the host passes on valid JSON only"));
}
