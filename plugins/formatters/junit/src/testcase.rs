//! A `<testcase>`.

use provebox_sdk::Report;
use provebox_sdk::digest::{Case, Outcome, clip};

use crate::xml::{Attribute, Seconds, Text};

/// The most bytes of text in one element.
const LONGEST: usize = 64 * 1024;

pub struct Testcase {
    /// Unique in its suite.
    pub name: String,
    pub case: Case,
    /// How it failed in earlier attempts.
    pub reruns: Vec<Case>,
}

impl Testcase {
    /// About how many bytes it takes.
    pub fn size(&self) -> usize {
        let size = |case: &Case| {
            let file = case.at.as_ref().map_or(0, |at| at.file.len());
            size_of::<Case>() + case.name.len() + case.reason.len() + file + case.details.size()
        };
        size(&self.case) + self.case.causes.iter().chain(&self.reruns).map(size).sum::<usize>()
    }

    /// `file` is its place if it has no call site.
    pub fn write(&self, out: &mut Report, classname: &str, file: Option<&str>) {
        let Self { name, case, reruns } = self;
        let (classname, name) = (Attribute(classname), Attribute(name));
        write!(out, r#"    <testcase classname="{classname}" name="{name}""#);
        if let Some(file) = case.at.as_ref().map(|at| at.file.as_str()).or(file) {
            write!(out, r#" file="{}""#, Attribute(file));
        }
        if let Some(at) = case.at.as_ref().filter(|at| at.line > 0) {
            write!(out, r#" line="{}""#, at.line);
        }
        write!(out, r#" time="{}""#, Seconds(case.seconds));
        if case.outcome == Outcome::Passed && reruns.is_empty() {
            return out.print("/>\n");
        }

        out.print(">\n");
        match case.outcome {
            Outcome::Passed => {}
            Outcome::Failed => result(out, "failure", "assertion", &case.name, case),
            Outcome::Error => result(out, "error", "error", &case.reason, case),
            Outcome::Skipped => result(out, "skipped", "skip", &case.reason, case),
            Outcome::Todo => result(out, "skipped", "todo", &case.reason, case),
        }
        let element = if case.outcome.fails() { "rerunFailure" } else { "flakyFailure" };
        for rerun in reruns {
            let (message, text) = (Attribute(&rerun.name), explanation(rerun));
            write!(out, r#"      <{element} type="assertion" message="{message}">"#);
            writeln!(out, "<stackTrace>{}</stackTrace></{element}>", Text(&text));
        }
        out.print("    </testcase>\n");
    }
}

fn result(out: &mut Report, element: &str, kind: &str, message: &str, case: &Case) {
    write!(out, r#"      <{element} type="{kind}" message="{}""#, Attribute(message));
    if case.outcome.fails() || !case.details.is_empty() {
        writeln!(out, ">{}</{element}>", Text(&explanation(case)));
    } else {
        out.print("/>\n");
    }
}

/// Some readers show only an element's text, so this repeats the attributes.
fn explanation(case: &Case) -> String {
    let part = |case: &Case| {
        let place = case.at.as_ref().map(|at| format!("{at}: ")).unwrap_or_default();
        format!("{place}{}\n{}", case.title(), case.details)
    };
    let parts: Vec<_> = [case].into_iter().chain(&case.causes).map(part).collect();
    clip(parts.join("\n").trim_end(), LONGEST).into()
}
