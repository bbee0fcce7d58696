//! What a program must have done by its end.

use provebox_sdk::process::Outcome;
use provebox_sdk::snapshot::Dialect;
use provebox_sdk::status::ExpectedStatus;
use provebox_sdk::{Arg, Cause, Error, Event, Info, Result, Table, Value, diff, hub};

use crate::assert;
use crate::binmode::Stream;
use crate::file::File;
use crate::invocation::Subject;
use crate::matcher::{Finding, Judge, Matcher};
use crate::snapshot::Vocabulary;
use crate::tree::Tree;

pub const KEYS: &[&str] =
    &["status", "munge_status", "stdout", "stderr", "screen", "want_fh", "tap", "files", "tree"];

pub struct Expectations {
    status: ExpectedStatus,
    stdout: Option<Matcher>,
    stderr: Option<Matcher>,
    screen: Option<Matcher>,
    want_fh: bool,
    tap: bool,
    files: Vec<(String, File)>,
    tree: Option<Tree>,
}

/// One assertion that is about to be made.
struct Check<'a> {
    /// The key of the expectation.
    key: &'static str,
    /// For `files`, the path.
    path: Option<&'a str>,
    finding: Option<Finding>,
}

impl Expectations {
    pub fn parse(options: &mut Table, vocabulary: &Vocabulary) -> Result<Self> {
        let (want_fh, tap) = (options.flag("want_fh")?, options.flag("tap")?);
        let matcher = |unless: Option<&'static str>| {
            move |arg: Arg| match unless {
                Some(key) => {
                    Err(arg.invalid(format!("would not be checked, because `{key}` is set")))
                }
                None => Matcher::parse(arg, vocabulary),
            }
        };
        let unread = want_fh.then_some("want_fh");
        let files = options.entries("files")?.into_iter();
        let files = files.map(|(path, arg)| Ok((path, File::parse(arg, vocabulary)?)));
        Ok(Self {
            status: ExpectedStatus::parse(options)?,
            stdout: options.read("stdout", matcher(unread.or(tap.then_some("tap"))))?,
            stderr: options.read("stderr", matcher(unread))?,
            screen: options.read("screen", matcher(None))?,
            files: files.collect::<Result<_>>()?,
            tree: options.read("tree", Tree::parse)?,
            want_fh,
            tap,
        })
    }

    /// Fails if they ask about a stream that the program does not have.
    pub fn suit(&self, subject: &Subject) -> Result {
        let (key, why) = if subject.merged && self.stderr.is_some() {
            ("stderr", "would not be checked: with `merge` or `pty`, all output is in `stdout`")
        } else if subject.terminal.is_none() && self.screen.is_some() {
            ("screen", "needs `pty`")
        } else {
            return Ok(());
        };
        Err(Error { path: vec![key.into()], ..Cause::Invalid(why.into()).into() })
    }

    /// Makes the assertions, and gives the tool's result.
    pub fn assert(
        &self,
        name: &str,
        subject: &Subject,
        outcome: &Outcome,
        judge: Judge<'_>,
    ) -> Result<Value> {
        self.suit(subject)?;
        let streams = subject.streams(outcome);
        let mut checks = self.check(subject, outcome, &streams, judge)?;
        if let Some(last) = checks.iter_mut().rev().find_map(|check| check.finding.as_mut()) {
            last.complaint.extend(outcome.hint().map(Info::hint));
        }

        let (mut failed, mut conditions, mut seen) = (Vec::new(), Vec::new(), Vec::new());
        for Check { key, path, finding } in checks {
            let what = path.map_or(key.into(), |path| format!("file {path}"));
            let complaint = finding.map(|finding| {
                failed.push(key.to_owned());
                let failing = finding.failing.iter().filter(|_| path.is_none());
                conditions.extend(failing.map(|condition| format!("{key}.{condition}")));
                seen.push(Value::table([
                    ("key", key.into()),
                    ("path", path.into()),
                    ("seen", finding.seen),
                ]));
                finding.complaint
            });
            assert(&format!("{name}: {what}"), complaint, subject);
            if key == "status"
                && self.tap
                && !hub::tap_subtest(&format!("{name}: TAP"), streams[0].readable())
            {
                failed.push("tap".into());
            }
        }
        if outcome.leaked() {
            let leak = Info::diag("the command left processes running; they were killed");
            hub::send(Event::from(subject.info()).with_info(leak));
        }
        let mut result = result([failed, conditions].concat(), outcome, streams);
        if let (Value::Table(result), true) = (&mut result, judge.revises) {
            result.insert("findings".into(), seen.into());
        }
        Ok(result)
    }

    fn check(
        &self,
        subject: &Subject,
        outcome: &Outcome,
        [stdout, stderr]: &[Stream; 2],
        judge: Judge<'_>,
    ) -> Result<Vec<Check<'_>>> {
        let check = |key, finding| Check { key, path: None, finding };
        let status = self.status.check(outcome.status());
        let mut checks = vec![check(
            "status",
            status.map(|complaint| Finding { complaint, ..Finding::default() }),
        )];
        let is_left_to_screen = self.screen.is_some() && self.stdout.is_none();
        if !self.want_fh && !self.tap && !is_left_to_screen {
            let finding =
                check_stream("stdout", self.stdout.as_ref(), stdout, subject.awaited[0], judge)?;
            checks.push(check("stdout", finding));
        }
        if !self.want_fh && !subject.merged {
            let finding =
                check_stream("stderr", self.stderr.as_ref(), stderr, subject.awaited[1], judge)?;
            checks.push(check("stderr", finding));
        }
        // When a program fails, what it complained of is the first thing to read.
        let (title, complained) =
            if subject.merged { ("stdout", stdout) } else { ("stderr", stderr) };
        let is_shown = checks.iter().any(|check| check.key == title && check.finding.is_some());
        if let Some(status) =
            checks[0].finding.as_mut().filter(|_| !is_shown && !complained.bytes().is_empty())
        {
            status.complaint.push(diff::excerpt(title, complained.readable()));
        }

        if let Some(matcher) = &self.screen {
            checks
                .push(check("screen", judge.check(matcher, &subject.screen(stdout.readable())?)?));
        }
        for (path, file) in &self.files {
            let finding = file.check(path, subject.binmode, judge)?;
            checks.push(Check { key: "files", path: Some(path), finding });
        }
        if let Some(tree) = &self.tree {
            checks.push(check("tree", tree.check(judge.vocabulary.placeholders())?));
        }
        Ok(checks)
    }
}

/// `failed` has the keys whose expectations did not hold, such as `stdout` and `stdout.regex`.
/// It has `sandbox` too if any failed and the sandbox refused the program something.
pub fn result(mut failed: Vec<String>, outcome: &Outcome, [stdout, stderr]: [Stream; 2]) -> Value {
    if !failed.is_empty() && outcome.hint().is_some() {
        failed.push("sandbox".into());
    }
    Value::table([
        ("ok", Value::from(failed.is_empty())),
        ("failed", Value::list(failed)),
        ("status", outcome.status().into()),
        ("stdout", stdout.into()),
        ("stderr", stderr.into()),
    ])
}

/// A stream in which a step has found something cannot be expected to be empty.
fn check_stream(
    name: &str,
    matcher: Option<&Matcher>,
    got: &Stream,
    awaited: bool,
    judge: Judge<'_>,
) -> Result<Option<Finding>> {
    match matcher {
        Some(matcher) => judge.check(matcher, got),
        None if got.bytes().is_empty() || awaited => Ok(None),
        None => {
            let advice =
                format!("to allow output, set `{name}` to its text, or to `{{ any = true }}`");
            let complaint =
                vec![diff::excerpt("expected nothing, got", got.readable()), Info::hint(advice)];
            judge
                .with_seen(Finding { complaint, ..Finding::default() }, got, None, Dialect::Inline)
                .map(Some)
        }
    }
}
