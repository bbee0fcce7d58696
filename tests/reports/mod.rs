//! The `junit`, `github` and `html` formats.

mod agreement;
mod github;
pub mod html;
pub mod junit;

use serde_json::{Value, json};

use crate::harness::Project;

/// Text that means something in XML, HTML, JSON, a terminal or a workflow.
const AWKWARD: &str = "<a b='c'>&amp;\"\\ ]]> \x1b[31m\x07\0\u{fffe}\u{ffff} 100%0A,\r\n::stop::";
/// When every log's run began: 2024-02-29 23:59:58 UTC.
const START: f64 = 1_709_251_198.0;

/// An event log, written a file at a time.
#[derive(Default)]
struct Log {
    lines: Vec<Value>,
    files: u64,
}

impl Log {
    /// Adds a file that starts with the run, takes a second, and meets its plan.
    fn file(self, name: &str, events: &[Value]) -> Self {
        self.file_with(name, events, json!({}))
    }

    /// `keys` replace those of the file's two boundaries.
    fn file_with(mut self, name: &str, events: &[Value], keys: Value) -> Self {
        let boundary = |mut facet: Value| {
            facet.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
            json!({ "provebox": facet })
        };
        let start =
            json!({"kind": "file_start", "name": name, "index": self.files, "stamp": START});
        self.lines.push(boundary(start));
        self.lines.extend_from_slice(events);
        let top = || events.iter().filter(|event| event["trace"]["nested"].is_null());
        if top().all(|event| event["plan"].is_null()) {
            let count = top().filter(|event| event["assert"].is_object()).count();
            self.lines.push(json!({"plan": {"count": count}}));
        }
        // `replay` scores the events itself.
        let counts = json!({"passed": 0, "failed": 0, "skipped": 0, "todo": 0});
        self.lines.push(boundary(
            json!({"kind": "file_end", "exit_code": 0, "counts": counts, "problems": [], "seconds": 1}),
        ));
        self.files += 1;
        self
    }

    /// A project that holds the log as `log`.
    fn project(self) -> Project {
        self.project_with(0, &[])
    }

    fn project_with(self, not_run: u64, problems: &[&str]) -> Project {
        let files = self.files + not_run;
        let start = json!({"kind": "run_start", "version": 1, "files": files, "stamp": START});
        let end = json!({
            "kind": "run_end", "passed": true, "not_run": not_run, "problems": problems, "seconds": 2
        });
        let [start, end] = [start, end].map(|facet| json!({ "provebox": facet }));
        let lines = [start].into_iter().chain(self.lines).chain([end]);
        Project::new().file("log", &lines.map(|line| format!("{line}\n")).collect::<String>())
    }
}

fn pass(name: &str) -> Value {
    json!({"assert": {"pass": true, "details": name}})
}

fn fail(name: &str) -> Value {
    json!({"assert": {"pass": false, "details": name}})
}

fn diag(text: &str) -> Value {
    json!({"info": [{"tag": "DIAG", "details": text, "debug": true}]})
}

fn forgiven(mut event: Value, tag: &str, reason: &str) -> Value {
    event["amnesty"] = json!([{"tag": tag, "details": reason}]);
    event
}

fn at(mut event: Value, file: &str, line: u32) -> Value {
    event["trace"]["frame"] = json!([null, file, line, null]);
    event
}

fn nested(mut event: Value, depth: u32) -> Value {
    event["trace"]["nested"] = depth.into();
    event
}

/// The keys of a file that was tried three times.
fn retried() -> Value {
    let first = json!({"name": "connects", "at": "net.t:7", "details": "refused\ntwice"});
    let second = json!({"name": "timeout", "details": "too slow"});
    json!({"attempts": [{"failures": [first], "seconds": 1}, {"failures": [second], "seconds": 9}]})
}
