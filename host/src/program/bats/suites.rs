//! Bats files that share a `setup_suite.bash`.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::process::Status;
use crate::program::dialect::{Part, ProgramFile, SharedSetup};
use crate::tap::Exit;

/// The path of a `setup_suite.bash`.
pub struct Setup(PathBuf);

impl Setup {
    /// Looks as `bats` does: in the folder that the user named, and then beside the file.
    pub fn find(file: ProgramFile<'_>) -> Option<Self> {
        let folders = file.searched.into_iter().chain(file.path.parent());
        folders.map(|folder| folder.join("setup_suite.bash")).find(|it| it.exists()).map(Self)
    }
}

impl SharedSetup for Setup {
    fn path(&self) -> &Path {
        &self.0
    }

    fn command(&self, files: &[PathBuf]) -> Vec<OsString> {
        // This format is TAP, with a line before each file and each test.
        let mut words = command("cat", Some(self));
        words.extend(files.iter().map(Into::into));
        words
    }

    fn split(&self, whole: &Part, files: &[PathBuf]) -> BTreeMap<PathBuf, Part> {
        split(whole, files)
    }
}

/// The words that make `bats` run files under this set-up, and print in this format.
pub fn command(format: &str, setup: Option<&Setup>) -> Vec<OsString> {
    let mut words = Vec::from(["bats", "--formatter", format].map(OsString::from));
    if let Some(Setup(path)) = setup {
        words.extend(["--setup-suite-file".into(), path.into()]);
    }
    words
}

/// The lines of one file.
#[derive(Default)]
struct Section<'a> {
    file: Option<&'a PathBuf>,
    /// The numbers of the tests that began in this file. bats numbers them across the whole suite.
    numbers: Vec<u64>,
    lines: Vec<&'a str>,
}

impl Section<'_> {
    fn has_failure(&self) -> bool {
        self.lines.iter().any(|line| line.starts_with("not ok"))
    }

    /// The section's lines, with `before` subtracted from each test's number.
    fn renumbered(&self, before: u64) -> String {
        let line = |line: &&str| match point(line) {
            Some((verdict, number, rest)) => {
                format!("{verdict}{}{rest}\n", number.saturating_sub(before))
            }
            None => format!("{line}\n"),
        };
        self.lines.iter().map(line).collect()
    }
}

/// What `bats` printed for a suite.
struct Stream<'a> {
    planned: Option<u64>,
    /// What came before the first file, such as the failure of the setup.
    opening: Section<'a>,
    sections: Vec<Section<'a>>,
}

impl<'a> Stream<'a> {
    fn parse(text: &'a str, files: &'a [PathBuf]) -> Self {
        let (mut planned, mut opening) = (None, Section::default());
        let mut sections = Vec::<Section<'_>>::new();
        for line in text.lines() {
            let is_new = |file: &&PathBuf| sections.iter().all(|it| it.file != Some(file));
            let name = line.strip_prefix("suite ").map(Path::new);
            let file = files.iter().find(|file| Some(file.as_path()) == name).filter(is_new);
            let plan = line.strip_prefix("1..").and_then(|count| count.parse().ok());
            if file.is_some() {
                sections.push(Section { file, ..Section::default() });
            } else if planned.is_none() && plan.is_some() {
                planned = plan;
            } else {
                let section = sections.last_mut().unwrap_or(&mut opening);
                let begun = line.strip_prefix("begin ").and_then(|it| it.split(' ').next());
                let number = begun.and_then(|it| it.parse().ok()).or(point(line).map(|it| it.1));
                section.numbers.extend(number);
                section.lines.extend(begun.is_none().then_some(line));
            }
        }
        Self { planned, opening, sections }
    }

    /// How many tests are planned before the section with this index. The difference between two
    /// sections gives a file's plan. So every planned test counts towards some file, even if bats
    /// never reported it.
    fn before(&self, index: usize) -> u64 {
        let latest = || self.sections[..index].iter().rev().find_map(|it| it.numbers.last());
        match self.sections.get(index).map(|section| section.numbers.first()) {
            _ if index == 0 => 0,
            Some(Some(first)) => first.saturating_sub(1),
            Some(None) => latest().copied().unwrap_or(0),
            None => self.planned.unwrap_or(0),
        }
    }
}

/// Makes a stream of TAP for each file.
fn split(whole: &Part, files: &[PathBuf]) -> BTreeMap<PathBuf, Part> {
    let text = String::from_utf8_lossy(&whole.stdout);
    let stream = Stream::parse(&text, files);
    let Stream { planned, opening, sections } = &stream;
    let is_complete = *planned == Some(text.lines().filter_map(point).count() as u64);
    // If bats exited with an error and no file explains it, every file fails.
    let is_explained =
        whole.ending.is_err() || !is_complete || sections.iter().any(Section::has_failure);

    let part = |file: &PathBuf| {
        let Some(index) = sections.iter().position(|section| section.file == Some(file)) else {
            // This file is not in the output: it has no tests, or the suite ended before its turn.
            let has_no_tests = is_complete && !sections.is_empty() && whole.ending.is_ok();
            let said = if is_complete && !opening.has_failure() { "1..0\n" } else { "" };
            let stdout = (said.to_owned() + &opening.renumbered(0)).into();
            return if has_no_tests { Part::passing(stdout) } else { whole.with_stdout(stdout) };
        };
        let (section, before) = (&sections[index], stream.before(index));
        let opening = if index == 0 { opening.renumbered(0) } else { String::new() };
        let plan = stream.before(index + 1).saturating_sub(before);
        let stdout = format!("1..{plan}\n{opening}{}", section.renumbered(before)).into();
        let lacks_tests = section.lines.iter().filter_map(|it| point(it)).count() as u64 != plan;
        let is_at_fault = match whole.ending {
            Ok(_) => section.has_failure() || lacks_tests,
            Err(_) => index + 1 == sections.len(),
        };
        if is_at_fault || !is_explained { whole.with_stdout(stdout) } else { Part::passing(stdout) }
    };
    files.iter().map(|file| (file.clone(), part(file))).collect()
}

impl Part {
    fn with_stdout(&self, stdout: Vec<u8>) -> Self {
        Self { stdout, stderr: self.stderr.clone(), ending: self.ending.clone() }
    }

    /// A part with exit status 0 and no stderr, so that its TAP alone decides its verdict.
    fn passing(stdout: Vec<u8>) -> Self {
        Self { stdout, stderr: Vec::new(), ending: Ok(Exit::With(Status::default())) }
    }
}

/// A test point's verdict, number, and the rest of its line.
fn point(line: &str) -> Option<(&str, u64, &str)> {
    let verdict = ["ok ", "not ok "].into_iter().find(|verdict| line.starts_with(verdict))?;
    let rest = &line[verdict.len()..];
    let (number, rest) = rest.split_at(rest.find(' ').unwrap_or(rest.len()));
    Some((verdict, number.parse().ok()?, rest))
}
