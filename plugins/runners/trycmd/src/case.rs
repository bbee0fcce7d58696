//! What a file of either kind asks for.

use std::fmt;
use std::ops::Range;
use std::path::PathBuf;
use std::time::Duration;

use provebox_sdk::sequence::{Step, frame};
use provebox_sdk::text::shell_quote;
use provebox_sdk::{places, process};

use crate::folders;
use crate::options::Options;

pub struct Case {
    pub commands: Vec<Command>,
    pub folders: folders::Wanted,
}

#[derive(Debug, Default)]
pub struct Command {
    pub line: u32,
    pub program: Program,
    pub args: Vec<String>,
    pub env: Environment,
    pub stdin: Vec<u8>,
    pub merges: bool,
    pub is_binary: bool,
    pub timeout: Option<Duration>,
    pub status: Status,
    /// Of stdout and stderr. A stream with none is not checked.
    pub expected: [Option<Expected>; 2],
    /// Where it is in its fence, if it is in one.
    pub fenced: Option<Fenced>,
}

/// The names of the two outputs, which are also their keys and their files' extensions.
pub const STREAMS: [&str; 2] = ["stdout", "stderr"];

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Program {
    /// The one that the options name.
    #[default]
    Usual,
    Name(String),
    /// From the project root.
    Path(String),
    Ignored,
}

#[derive(Debug, Default)]
pub struct Environment {
    pub is_cleared: bool,
    pub removed: Vec<String>,
    pub added: Vec<(String, String)>,
}

#[derive(Debug)]
pub struct Expected {
    pub content: Vec<u8>,
    /// The file beside the case that holds it, if the case itself does not.
    pub file: Option<PathBuf>,
}

#[derive(Debug)]
pub struct Fenced {
    /// The command's lines, without their prompts.
    pub typed: String,
    /// The backticks that end its fence.
    pub ticks: String,
    pub is_closed: bool,
    /// The bytes of its `?` line, or where one would be, and of its expected output.
    pub status: Range<usize>,
    pub output: Range<usize>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Status {
    #[default]
    Success,
    Failed,
    Interrupted,
    Skipped,
    Code(i32),
}

impl Status {
    pub const WORDS: &str = "success, failed, interrupted or skipped";

    pub fn named(word: &str) -> Option<Self> {
        Some(match word {
            "success" => Self::Success,
            "failed" => Self::Failed,
            "interrupted" => Self::Interrupted,
            "skipped" => Self::Skipped,
            _ => return None,
        })
    }

    /// `code` is `None` for a command that did not exit by itself.
    pub fn holds_for(self, code: Option<u8>) -> bool {
        match self {
            Self::Success => code == Some(0),
            Self::Failed => code.is_some_and(|code| code != 0),
            Self::Interrupted => code.is_none(),
            Self::Skipped => false,
            Self::Code(expected) => code.map(i32::from) == Some(expected),
        }
    }

    pub fn code_of(outcome: &process::Outcome) -> Option<u8> {
        let status = outcome.status();
        (status.signal == 0 && !outcome.timed_out()).then_some(status.code)
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Success => f.write_str("exit code 0"),
            Self::Failed => f.write_str("an exit code other than 0"),
            Self::Interrupted => f.write_str("a signal or a timeout"),
            Self::Skipped => f.write_str("a skip"),
            Self::Code(code) => write!(f, "exit code {code}"),
        }
    }
}

impl Command {
    pub fn step(&self, options: &Options) -> Step {
        let program = match &self.program {
            Program::Name(name) | Program::Path(name) => Some(name),
            Program::Usual => options.program.as_ref(),
            Program::Ignored => None,
        };
        let words = || program.into_iter().chain(&self.args).map(shell_quote).collect::<Vec<_>>();
        match &self.fenced {
            Some(fenced) => Step::command(fenced.typed.clone(), frame(self.line)),
            None if program.is_some() => Step::command(words().join(" "), frame(self.line)),
            None => Step::new("the case", frame(self.line)),
        }
    }
}

/// The path beside the case that has this extension, if anything is there.
pub fn sibling(extension: &str) -> Option<PathBuf> {
    let path = places::test_file().with_extension(extension);
    path.symlink_metadata().is_ok().then_some(path)
}

/// As a path from the case's own folder.
pub fn file_name(path: &std::path::Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}
