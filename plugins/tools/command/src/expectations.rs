//! What a program must have done by its end.

use std::io::ErrorKind;
use std::path::PathBuf;

use provebox_sdk::process::Outcome;
use provebox_sdk::status::ExpectedStatus;
use provebox_sdk::{Arg, Cause, Error, Event, Info, Result, Table, Value, diff, hub, places};

use crate::binmode::{Binmode, Stream};
use crate::invocation::Subject;
use crate::matcher::Matcher;
use crate::{Complaint, assert};

pub const KEYS: &[&str] =
    &["status", "munge_status", "stdout", "stderr", "want_fh", "tap", "files"];

pub struct Expectations {
    status: ExpectedStatus,
    stdout: Option<Matcher>,
    stderr: Option<Matcher>,
    want_fh: bool,
    tap: bool,
    files: Vec<(String, File)>,
}

impl Expectations {
    pub fn parse(options: &mut Table) -> Result<Self> {
        let (want_fh, tap) = (options.flag("want_fh")?, options.flag("tap")?);
        let matcher = |unless: Option<&'static str>| {
            move |arg: Arg| match unless {
                Some(key) => {
                    Err(arg.invalid(format!("would not be checked, because `{key}` is set")))
                }
                None => Matcher::parse(arg),
            }
        };
        let unread = want_fh.then_some("want_fh");
        let files =
            options.entries("files")?.into_iter().map(|(path, arg)| Ok((path, File::parse(arg)?)));
        Ok(Self {
            status: ExpectedStatus::parse(options)?,
            stdout: options.read("stdout", matcher(unread.or(tap.then_some("tap"))))?,
            stderr: options.read("stderr", matcher(unread))?,
            files: files.collect::<Result<_>>()?,
            want_fh,
            tap,
        })
    }

    /// Fails if they ask about a stream that the program does not have.
    pub fn suit(&self, subject: &Subject) -> Result {
        if subject.merged && self.stderr.is_some() {
            let why = "would not be checked: with `merge` or `pty`, all output is in `stdout`";
            return Err(Error { path: vec!["stderr".into()], ..Cause::Invalid(why.into()).into() });
        }
        Ok(())
    }

    /// Makes the assertions, and gives the tool's result.
    pub fn assert(&self, name: &str, subject: &Subject, outcome: &Outcome) -> Result<Value> {
        self.suit(subject)?;
        let [stdout, stderr] = subject.streams(outcome);
        let mut checks = vec![("status", self.status.check(outcome.status()))];
        if !self.want_fh && !self.tap {
            checks.push((
                "stdout",
                check_stream("stdout", self.stdout.as_ref(), &stdout, subject.awaited[0])?,
            ));
        }
        if !self.want_fh && !subject.merged {
            checks.push((
                "stderr",
                check_stream("stderr", self.stderr.as_ref(), &stderr, subject.awaited[1])?,
            ));
        }
        // When a program fails, what it complained of is the first thing to read.
        let (title, complained) =
            if subject.merged { ("stdout", &stdout) } else { ("stderr", &stderr) };
        let shown = checks.iter().any(|(what, complaint)| *what == title && complaint.is_some());
        if let Some(status) =
            checks[0].1.as_mut().filter(|_| !shown && !complained.bytes().is_empty())
        {
            status.push(diff::excerpt(title, complained.readable()));
        }
        let streams = checks.len();
        for (path, file) in &self.files {
            checks.push((path, file.check(path, subject.binmode)?));
        }
        if let Some(last) = checks.iter_mut().rev().find_map(|(_, complaint)| complaint.as_mut()) {
            last.extend(outcome.hint().map(Info::hint));
        }

        let mut failed = Vec::new();
        for (index, (what, complaint)) in checks.into_iter().enumerate() {
            let (label, key) = if index < streams { ("", what) } else { ("file ", "files") };
            failed.extend(
                (!assert(&format!("{name}: {label}{what}"), complaint, subject))
                    .then(|| key.to_owned()),
            );
            if index == 0
                && self.tap
                && !hub::tap_subtest(&format!("{name}: TAP"), stdout.readable())
            {
                failed.push("tap".into());
            }
        }
        for (key, matcher, stream) in
            [("stdout", &self.stdout, &stdout), ("stderr", &self.stderr, &stderr)]
        {
            if let Some(matcher) =
                matcher.as_ref().filter(|_| failed.iter().any(|failed| failed == key))
            {
                failed
                    .extend(matcher.failing(stream).map(|condition| format!("{key}.{condition}")));
            }
        }
        if outcome.leaked() {
            let leak = Info::diag("the command left processes running; they were killed");
            hub::send(Event::from(subject.info()).with_info(leak));
        }
        Ok(result(failed, outcome, [stdout, stderr]))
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
) -> Result<Complaint> {
    match matcher {
        Some(matcher) => matcher.check(got),
        None if got.bytes().is_empty() || awaited => Ok(None),
        None => Ok(Some(vec![
            diff::excerpt("expected nothing, got", got.readable()),
            Info::hint(format!(
                "to allow output, set `{name}` to its text, or to `{{ any = true }}`"
            )),
        ])),
    }
}

/// What must be at a path.
enum File {
    Exists(bool),
    Holds(Matcher),
}

impl File {
    fn parse(arg: Arg) -> Result<Self> {
        match arg.value().get("exists") {
            Some(_) => arg.table(&["exists"])?.flag("exists").map(Self::Exists),
            None => Matcher::parse(arg).map(Self::Holds),
        }
    }

    fn check(&self, path: &str, binmode: Binmode) -> Result<Complaint> {
        let complain = |text: &str| Ok(Some(vec![Info::diag(text)]));
        // WASI follows no absolute link, even one that stays in the scratch folder.
        let resolved = |path: PathBuf| places::resolve(&path).unwrap_or(path);
        let path = places::scratch().join(path);
        let path = match path.parent().zip(path.file_name()) {
            Some((folder, name)) => resolved(folder.into()).join(name),
            None => path,
        };
        let exists = match path.symlink_metadata() {
            Ok(_) => true,
            Err(error) if error.kind() == ErrorKind::NotFound => false,
            Err(error) => return complain(&format!("cannot look at it: {}", error.kind())),
        };
        match (self, exists) {
            (Self::Exists(wanted), _) if *wanted == exists => Ok(None),
            (Self::Exists(_), true) => complain("expected it not to exist"),
            (_, false) => complain("it does not exist"),
            // Reading a named pipe would never end.
            (Self::Holds(matcher), true) => {
                match Some(resolved(path)).filter(|path| path.is_file()).map(std::fs::read) {
                    Some(Ok(bytes)) => matcher.check(&binmode.decode(bytes)),
                    _ => complain("it is not a file that can be read"),
                }
            }
        }
    }
}
