//! Reads a TAP stream as it arrives. Only the current line and YAML block are kept.
//!
//! As in `prove`, the verdict depends only on lines that are not indented, and on a bail-out at any
//! depth. Indented lines are shown as subtests. A *test point* is an `ok` or `not ok` line.

use std::collections::BTreeSet;

use provebox_facets::{Amnesty, Event, FileEnd, Info, Parent};

use super::line::{self, Directive, Grammar, Line, Plan, Point, trim};
use super::numbers::Numbers;
use crate::halt::Halt;
use crate::hub::{Recorded, subtest_start};
use crate::limits::{Limit, Limits};
use crate::process::Status;
use crate::signal::signal_name;

const INDENT: usize = 4;
const NEWEST_VERSION: u64 = 14;
/// The most violations reported of one stream.
const MOST_PROBLEMS: usize = 10;
/// A longer YAML block becomes several events.
const YAML_BYTES: usize = 64 * 1024;

/// How the stream's producer ended.
#[derive(Clone, Copy, Debug)]
pub enum Exit {
    Unknown,
    With(Status),
}

pub struct Reader {
    hubs: Recorded,
    limits: Limits,
    unfinished_line: Vec<u8>,
    /// Whether the rest of this line is being dropped for its length.
    overlong: bool,
    /// A line with only `not`, which `prove` joins to the next.
    lone_not: Option<String>,
    line_number: u64,
    problems: usize,
    top: Top,
    /// The deepest subtest that has lines and no closing test point yet.
    depth: usize,
    /// The test points that ended in `{`, each with its depth, until their subtests end.
    opened: Vec<(usize, Event)>,
    /// The name in the latest `# Subtest` comment, until a test point or a subtest follows.
    heading: Option<String>,
    yaml: Option<Yaml>,
    /// The depth of the line before, if it was a test point, and whether that failed.
    last_point: Option<(usize, bool)>,
}

/// What the lines that are not indented have said.
#[derive(Default)]
struct Top {
    grammar: Grammar,
    numbers: Numbers,
    count: u64,
    planned: Option<u64>,
    /// Whether the plan came after a test point, so that none may follow it.
    closed: bool,
    todo: BTreeSet<u64>,
    strict: bool,
    ignore_exit: bool,
    bailed_out: bool,
}

struct Yaml {
    indent: usize,
    depth: usize,
    debug: bool,
    text: String,
}

impl Reader {
    pub fn new(hubs: Recorded, limits: Limits) -> Self {
        Self {
            hubs,
            limits,
            unfinished_line: Vec::new(),
            overlong: false,
            lone_not: None,
            line_number: 0,
            problems: 0,
            top: Top::default(),
            depth: 0,
            opened: Vec::new(),
            heading: None,
            yaml: None,
            last_point: None,
        }
    }

    /// Takes the next bytes of the stream.
    pub fn feed(&mut self, bytes: &[u8]) {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            let length = self.unfinished_line.len() + piece.len();
            if let Err(breach) = self.limits.check(Limit::EventSize, length, "a line")
                && !std::mem::replace(&mut self.overlong, true)
            {
                self.hubs.fail(format!("line {} of the TAP: {breach}", self.line_number + 1));
            }
            if !self.overlong {
                self.unfinished_line.extend(piece);
            }
            if piece.ends_with(b"\n") {
                self.end_line();
            }
        }
    }

    /// Reports something that is not part of the stream, such as what went to stderr.
    pub fn remark(&mut self, info: Info) {
        self.hubs.send(info.into());
    }

    /// Fails the file for a reason that is not in the stream.
    pub fn fail(&mut self, problem: String) {
        self.hubs.fail(problem);
    }

    pub fn has_bailed_out(&self) -> bool {
        self.top.bailed_out
    }

    /// The verdict on a TAP program. `ending` is how the program ended, and `closing` is what
    /// came of closing its sandbox.
    pub fn conclude(mut self, ending: Result<Exit, &Halt>, closing: Result<(), Halt>) -> FileEnd {
        let closing = closing.err();
        let halts = || ending.err().into_iter().chain(&closing);
        halts().for_each(|halt| self.fail(halt.to_string()));
        let end = self.finish(ending.unwrap_or(Exit::Unknown));
        let cause = halts().find_map(Halt::cause).or(end.cause());
        end.with_cause(cause)
    }

    pub fn finish(mut self, exit: Exit) -> FileEnd {
        if !self.unfinished_line.is_empty() {
            self.end_line();
        }
        if let Some(text) = self.lone_not.take() {
            self.read(&text);
        }
        self.end_yaml();
        self.close_braces(0);
        let highest = self.top.numbers.highest();
        if let Some(planned) =
            self.top.planned.filter(|&planned| planned == self.top.count && highest > planned)
        {
            self.hubs.fail(format!("test number {highest} is outside the plan, 1..{planned}"));
        }
        if let Exit::With(Status { code, signal, .. }) = exit
            && !self.top.ignore_exit
            && !self.top.bailed_out
        {
            let name = signal_name(signal).map(|name| format!(" ({name})")).unwrap_or_default();
            match (code, signal) {
                (0, 0) => {}
                (_, 0) => self.hubs.fail(format!("the program exited with code {code}")),
                _ => self.hubs.fail(format!("the program was killed by signal {signal}{name}")),
            }
        }
        if self.top.planned == Some(0) && self.top.count > 0 {
            self.hubs.fail(format!("planned no assertions, but made {}", self.top.count));
        }
        self.hubs.forget_subtests();
        self.hubs.finish()
    }

    fn end_line(&mut self) {
        let mut bytes = std::mem::take(&mut self.unfinished_line);
        self.line_number += 1;
        if !std::mem::take(&mut self.overlong) && !self.top.bailed_out {
            let text = String::from_utf8_lossy(&bytes);
            let text = text.strip_suffix('\n').unwrap_or(&text);
            let text =
                text.strip_prefix('\u{feff}').filter(|_| self.line_number == 1).unwrap_or(text);
            self.split_or_join(text.strip_suffix('\r').unwrap_or(text));
        }
        bytes.clear();
        self.unfinished_line = bytes;
    }

    fn split_or_join(&mut self, text: &str) {
        if self.top.grammar == Grammar::Fourteen {
            for line in text.split('\r') {
                if !self.top.bailed_out {
                    self.read(line);
                }
            }
        } else if let Some(start) = self.lone_not.take() {
            self.read(&(start + text));
        } else if trim(text) == "not" && self.yaml.is_none() {
            self.lone_not = Some(text.into());
        } else {
            self.read(text);
        }
    }

    fn read(&mut self, text: &str) {
        let body = text.trim_start_matches([' ', '\t']);
        let indent = text.len() - body.len();
        if self.read_yaml(text, indent) {
            return;
        }
        let depth = (indent / INDENT).min(self.limits.nesting());
        let last_point = self.last_point.take();
        let grammar = self.top.grammar;
        if indent > 0
            && body.starts_with("---")
            && (grammar > Grammar::Twelve || (last_point.is_some() && trim(body) == "---"))
        {
            let (depth, debug) = last_point.unwrap_or((self.depth, false));
            self.yaml = Some(Yaml { indent, depth, debug, text: String::new() });
            return;
        }

        // An indented line counts as a subtest's only if it has four or more spaces. Any other is
        // parsed with its indent, and so, as in `prove`, can only be a bail-out.
        let aligned = indent == 0 || (depth > 0 && text[..indent].bytes().all(|byte| byte == b' '));
        let line = Line::parse(if aligned { body } else { text }, grammar);
        let is_foreign = match line {
            Line::BailOut(_) => false,
            // Before version 14, `pragma +strict` also forbids indented and blank lines.
            _ if grammar < Grammar::Fourteen => indent > 0 || line == Line::Unknown,
            _ => line == Line::Unknown && !matches!(trim(body), "" | "}"),
        };
        if self.top.strict && is_foreign {
            self.violation(format!("`pragma +strict` forbids \"{text:.200}\""));
        }
        match line {
            Line::Point(point) => self.point(depth, point),
            Line::Plan(plan) => self.plan(depth, plan),
            Line::BailOut(reason) => {
                self.close_braces(0);
                self.top.bailed_out = true;
                self.send(0, Event::bail_out(line::reason(reason, grammar)));
            }
            Line::Comment(text) => {
                let note = Info::note(text.strip_prefix(' ').unwrap_or(text));
                if let Some(name) = text.strip_prefix(" Subtest: ") {
                    self.heading = Some(trim(name).into());
                }
                // Comments that follow a failure explain it.
                self.last_point = last_point.filter(|_| !text.starts_with(" Subtest"));
                let debug = self.last_point.is_some_and(|(_, failed)| failed);
                self.send(depth, if debug { Info::diag(note.details) } else { note }.into());
            }
            Line::Version(version) if depth == 0 => self.version(version),
            Line::Pragmas(list) if depth == 0 => self.pragmas(list),
            Line::Version(_) | Line::Pragmas(_) => {}
            Line::Unknown if trim(body) == "}" && !self.opened.is_empty() => {
                self.close_braces(depth)
            }
            Line::Unknown if body.is_empty() => self.last_point = last_point,
            Line::Unknown => self.send(self.depth, Info::note(text).tagged("STDOUT").into()),
        }
    }

    /// Reads a line as part of the open YAML block, and returns whether it belongs there. A line
    /// that is indented less ends the block, so that a missing `...` cannot swallow later test
    /// points.
    fn read_yaml(&mut self, text: &str, indent: usize) -> bool {
        let Some(yaml) = &mut self.yaml else { return false };
        let inside = indent >= yaml.indent || indent == text.len();
        let content = text.get(yaml.indent..).unwrap_or_default();
        if !inside || content.trim_end() == "..." {
            self.end_yaml();
            return inside;
        }
        yaml.text.extend([content, "\n"]);
        if yaml.text.len() > YAML_BYTES {
            let rest = Yaml { text: String::new(), ..*yaml };
            self.end_yaml();
            self.yaml = Some(rest);
        }
        true
    }

    fn end_yaml(&mut self) {
        if let Some(Yaml { depth, debug, text, .. }) =
            self.yaml.take().filter(|yaml| !yaml.text.is_empty())
        {
            self.send(depth, Info { debug, ..Info::note(text).tagged("YAML") }.into());
        }
    }

    fn point(&mut self, depth: usize, point: Point<'_>) {
        let Point { pass, number, description, mut directive } = point;
        self.close_braces(depth);
        if depth == 0 {
            self.count(number);
            if number.is_some_and(|number| self.top.todo.remove(&number)) {
                directive = Some((Directive::Todo, ""));
            }
        }
        let opening =
            description.strip_suffix('{').filter(|name| name.is_empty() || name.ends_with(' '));
        let grammar = self.top.grammar;
        let name = line::name(trim(opening.unwrap_or(description)), grammar);
        let mut event = Event::assertion(pass, name);
        // TAP gives no file or line for a test point, so formatters should not print a location.
        event.assert.iter_mut().for_each(|assert| assert.no_debug = true);
        match directive.map(|(kind, reason)| (kind, line::reason(reason, grammar))) {
            Some((Directive::Todo, reason)) => {
                event.amnesty.push(Amnesty::new(Amnesty::TODO, reason))
            }
            Some((Directive::Skip, reason)) if pass || grammar == Grammar::Fourteen => {
                event.amnesty.push(Amnesty::new(Amnesty::SKIP, reason))
            }
            // Before version 14, a skip that is `not ok` fails.
            Some((Directive::Skip, reason)) => {
                event.info.push(Info::diag(format!("skip {reason}")))
            }
            None => {}
        }
        if opening.is_some() {
            return self.opened.push((depth, event));
        }
        self.last_point = Some((depth, event.causes_failure()));
        self.assert(depth, event);
    }

    /// Sends a test point, which closes any subtest that has lines before it.
    fn assert(&mut self, depth: usize, mut event: Event) {
        self.descend(depth);
        event.parent = (self.depth > depth).then(Parent::default);
        (self.depth, self.heading) = (depth, None);
        self.send(depth, event);
    }

    /// Sends a start mark for each subtest that a line at this depth opens.
    fn descend(&mut self, depth: usize) {
        while self.depth < depth {
            let opener = self.opened.iter().rfind(|(own, _)| *own == self.depth);
            let name = opener.and_then(|(_, point)| point.name()).map(String::from);
            self.depth += 1;
            let name = name.or_else(|| self.heading.take_if(|_| self.depth == depth));
            self.hubs.send(subtest_start(name.unwrap_or_default(), self.depth as u32, false));
        }
    }

    /// Sends the test points of the form `ok 1 - name {`, at this depth or deeper. They were held
    /// back until their subtests ended.
    fn close_braces(&mut self, depth: usize) {
        while let Some((own, mut event)) = self.opened.pop_if(|(own, _)| *own >= depth) {
            if self.depth <= own {
                // No subtest followed, so the brace was part of the name.
                let name = [event.name().unwrap_or_default(), " {"].concat();
                event
                    .assert
                    .iter_mut()
                    .for_each(|assert| assert.details = Some(trim(&name).into()));
            }
            self.assert(own, event);
        }
    }

    fn count(&mut self, number: Option<u64>) {
        self.top.count += 1;
        if std::mem::take(&mut self.top.closed) {
            self.violation("the plan must come first or last".into());
        }
        let expected = self.top.count;
        let number = number.unwrap_or(expected);
        if self.top.grammar == Grammar::Fourteen {
            if !self.top.numbers.add(number) {
                self.violation(format!("test number {number} is repeated, or outside the plan"));
            }
        } else if number != expected {
            self.violation(format!("found test number {number} where {expected} was expected"));
        }
    }

    fn plan(&mut self, depth: usize, Plan { count, skip, todo }: Plan<'_>) {
        self.close_braces(depth);
        if depth == 0 {
            if self.top.planned.is_some() {
                return self.violation("there is more than one plan".into());
            }
            self.top.planned = Some(count);
            self.top.closed = self.top.count > 0;
            self.top.todo.extend(todo);
        }
        self.descend(depth);
        let reason = line::reason(skip.unwrap_or_default(), self.top.grammar);
        let event = if count == 0 { Event::skip_all(reason) } else { Event::plan(count) };
        self.send(depth, event);
    }

    fn version(&mut self, version: u64) {
        if self.top.grammar > Grammar::Twelve || self.top.planned.is_some() || self.top.count > 0 {
            return self.violation("the version must come first".into());
        }
        if !(13..=NEWEST_VERSION).contains(&version) {
            self.violation(format!("a declared version must be 13 or 14, not {version}"));
        }
        self.top.grammar =
            if version < NEWEST_VERSION { Grammar::Thirteen } else { Grammar::Fourteen };
    }

    fn pragmas(&mut self, list: &str) {
        for pragma in list.split(',').map(trim) {
            match pragma.split_at(1) {
                (sign, "strict") => self.top.strict = sign == "+",
                (sign, "ignore_exit") => self.top.ignore_exit = sign == "+",
                _ => {}
            }
        }
    }

    fn violation(&mut self, what: String) {
        self.problems += 1;
        if self.problems <= MOST_PROBLEMS {
            self.hubs.fail(format!("line {} of the TAP: {what}", self.line_number));
        }
    }

    fn send(&mut self, depth: usize, mut event: Event) {
        event.trace.nested = depth as u32;
        self.hubs.send(event);
    }
}
