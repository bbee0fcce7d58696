//! What a runner checks before it accepts a result under `--update`.

use std::fmt;
use std::ops::Range;

use provebox_facets::Info;

use crate::{places, requests};

/// Some bytes of a text, and what takes their place.
pub type Edit = (Range<usize>, String);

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
    /// The runner's own reason.
    Other(String),
}

impl Objection {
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
            text.contains(&*places::scratch().to_string_lossy()).then_some(Self::ScratchPath)
        }
    }

    /// What to tell the user; nothing unless `--update` was given.
    pub fn advice(&self) -> Option<Info> {
        requests::is_updating()
            .then(|| Info::hint(format!("--update does not accept this: {self}")))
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
            Self::Other(why) => why,
        })
    }
}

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

/// The text as the host would edit it; `None` if the edits overlap or do not fit.
pub fn apply(text: &str, edits: &[Edit]) -> Option<String> {
    let mut edits: Vec<_> = edits.iter().collect();
    edits.sort_by_key(|(bytes, _)| (bytes.start, bytes.end));
    let (mut edited, mut done) = (String::new(), 0);
    for (bytes, new) in edits {
        text.get(bytes.clone())?;
        edited.extend([text.get(done..bytes.start)?, new]);
        done = bytes.end;
    }
    Some(edited + &text[done..])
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

    #[test]
    fn edits_must_not_overlap() {
        let edit = |bytes, text: &str| (bytes, text.to_owned());
        assert_eq!(apply("abc", &[edit(2..3, "z"), edit(0..0, "x")]).unwrap(), "xabz");
        assert_eq!(apply("abc", &[edit(0..2, ""), edit(1..3, "")]), None);
    }
}
