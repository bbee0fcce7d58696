//! Why a result is not accepted.

use std::fmt;

use memchr::memmem;
use provebox_facets::Info;

use crate::{places, requests};

/// What a shell prints when a signal ends one of its commands.
const CRASHES: [&str; 4] =
    ["Segmentation fault", "Bus error", "Illegal instruction", "(core dumped)"];

/// Why a result must not become the expected one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objection {
    /// The sandbox refused the command something.
    Refusal,
    /// A signal ended it.
    Crash,
    /// A program could not be found or started.
    MissingProgram,
    /// It was not seen to run to its end.
    Unfinished,
    /// Its output has the scratch folder's path, which the next run will not have.
    ScratchPath,
    /// The edited text would not read as it should.
    Misread,
    /// Another step has gone wrong in this way, and may have changed the result.
    Spoiled(Box<Objection>),
    /// The runner's own reason.
    Other(String),
}

/// Which results an objection keeps from being accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reach {
    Step,
    StepAndLater,
    File,
}

impl Objection {
    /// The runner's own reason, as a clause: "a line would be read as a command".
    pub fn other(why: impl Into<String>) -> Self {
        Self::Other(why.into())
    }

    /// Looks at the parts of a result that its test did not expect: an exit code, as a shell
    /// gives it, and some output. A shell's own messages count, for a pipeline hides a status.
    pub fn to_result(code: Option<u8>, output: &[u8]) -> Option<Self> {
        let text = String::from_utf8_lossy(output);
        if matches!(code, Some(126 | 127)) || text.lines().any(reports_missing_program) {
            Some(Self::MissingProgram)
        } else if matches!(code, Some(129..=192))
            || CRASHES.iter().any(|words| text.contains(words))
        {
            Some(Self::Crash)
        } else {
            Self::to_content(output)
        }
    }

    /// Looks at anything that would be stored.
    pub(super) fn to_content(content: &[u8]) -> Option<Self> {
        let scratch = places::scratch();
        memmem::find(content, scratch.as_os_str().as_encoded_bytes()).map(|_| Self::ScratchPath)
    }

    /// What to tell the user; nothing unless `--update` was given.
    pub fn advice(&self) -> Option<Info> {
        requests::is_updating()
            .then(|| Info::hint(format!("--update does not accept this: {self}")))
    }

    pub(super) fn reach(&self) -> Reach {
        match self {
            // The command did its work, and only its output cannot be kept.
            Self::ScratchPath => Reach::Step,
            Self::Crash | Self::Unfinished | Self::Spoiled(_) | Self::Other(_) => {
                Reach::StepAndLater
            }
            // An earlier command may have met the same lack, and said nothing of it.
            Self::Refusal | Self::MissingProgram => Reach::File,
            // The edits are checked together.
            Self::Misread => Reach::File,
        }
    }
}

impl fmt::Display for Objection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Refusal => "the sandbox refused something",
            Self::Crash => "a signal seems to have ended the command",
            Self::MissingProgram => "a program is missing",
            Self::Unfinished => "the command was not seen to return",
            Self::ScratchPath => "the output has the path of this run's scratch folder",
            Self::Misread => "the edited file would not read back as it should",
            Self::Spoiled(cause) => return write!(f, "an earlier step went wrong ({cause})"),
            Self::Other(why) => why,
        })
    }
}

impl std::error::Error for Objection {}

/// Whether the line is like dash's `sh: 1: tool: not found`, or bash's.
fn reports_missing_program(line: &str) -> bool {
    let parts: Vec<_> = line.split(": ").collect();
    let is_number = |text: &str| text.parse::<u32>().is_ok();
    match parts[..] {
        [_, .., "command not found"] => true,
        [_, number, .., _, "not found"] => is_number(number),
        [_, place, _, "No such file or directory"] => {
            place.strip_prefix("line ").is_some_and(is_number)
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_shells_message_tells_of_a_missing_program() {
        for line in [
            "sh: 1: a: not found",
            "sh: 2: eval: a: not found",
            "bash: line 1: a: command not found",
            "bash: line 1: ./a: No such file or directory",
        ] {
            assert!(reports_missing_program(line), "{line}");
        }
        for line in ["error: key: not found", "cat: a: No such file or directory", "not found"] {
            assert!(!reports_missing_program(line), "{line}");
        }
    }
}
