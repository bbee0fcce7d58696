//! `.proverc`: the options that a project gives to `prove`, Perl's runner of TAP programs.
//!
//! Only the options that choose how TAP programs are run are used. None of them widens the sandbox.

use std::num::NonZero;
use std::path::{Path, PathBuf};

use provebox_values::SyntaxError;

pub const FILE_NAME: &str = ".proverc";

/// The options that take a value, which must not be mistaken for a test's path.
const SHORT_WITH_VALUE: &str = "IMPaej";
const LONG_WITH_VALUE: &[&str] = &[
    "archive",
    "exec",
    "ext",
    "formatter",
    "harness",
    "jobs",
    "rules",
    "source",
    "state",
    "statefile",
    "tapversion",
];

#[derive(Debug, thiserror::Error)]
pub enum OptionError {
    #[error("`{0}` needs a value")]
    NoValue(String),
    #[error("the number of jobs must be a whole number, not `{0}`")]
    Jobs(String),
    #[error("`{0}` has a quote that is not closed, or ends in a backslash")]
    Quoting(String),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Proverc {
    pub includes: Vec<PathBuf>,
    pub exec: Option<Vec<String>>,
    /// Further endings of TAP programs.
    pub extensions: Vec<String>,
    /// Perl's switches for taint and warnings, such as `-T`.
    pub switches: Vec<String>,
    /// Whether stderr is read as TAP too.
    pub merge: bool,
    pub jobs: Option<NonZero<usize>>,
    pub paths: Vec<PathBuf>,
    /// The arguments after `::`, which are passed to each test.
    pub args: Vec<String>,
}

impl Proverc {
    pub fn parse(root: &Path, text: &str) -> Result<Self, SyntaxError> {
        let numbered = |(line, text)| words(text).into_iter().map(move |word| (line, word));
        let mut words = (1..).zip(text.lines()).flat_map(numbered);
        let mut found = Self::default();
        while let Some((line, word)) = words.next() {
            if word == "::" {
                found.args.extend(words.by_ref().map(|(_, word)| word.into()));
            } else if !word.starts_with('-') {
                found.paths.push(root.join(word).components().collect());
            } else {
                let mut next = || words.next().map(|(_, word)| word);
                found
                    .read(root, word, &mut next)
                    .map_err(|error| SyntaxError { line, message: error.to_string() })?;
            }
        }
        Ok(found)
    }

    /// Reads `--name`, `--name=value`, or a bundle such as `-lrj4`. `next` gives the next word.
    fn read<'a>(
        &mut self,
        root: &Path,
        word: &'a str,
        next: &mut dyn FnMut() -> Option<&'a str>,
    ) -> Result<(), OptionError> {
        let mut value = |given: Option<&'a str>| {
            given.or_else(&mut *next).ok_or_else(|| OptionError::NoValue(word.into()))
        };
        if let Some(option) = word.strip_prefix("--") {
            let (name, given) =
                option.split_once('=').map_or((option, None), |(n, v)| (n, Some(v)));
            let has_value = LONG_WITH_VALUE.contains(&name) || name.ends_with("-option");
            return self.set(root, name, if has_value { value(given)? } else { "" });
        }
        for (index, letter) in word.char_indices().skip(1) {
            let (name, rest) = word[index..].split_at(letter.len_utf8());
            if SHORT_WITH_VALUE.contains(letter) {
                return self.set(root, name, value(Some(rest).filter(|rest| !rest.is_empty()))?);
            }
            self.set(root, name, "")?;
        }
        Ok(())
    }

    fn set(&mut self, root: &Path, name: &str, value: &str) -> Result<(), OptionError> {
        match name {
            "l" | "lib" => self.includes.push(root.join("lib")),
            "b" | "blib" => self.includes.extend(["blib/lib", "blib/arch"].map(|it| root.join(it))),
            "I" => self.includes.push(root.join(value)),
            "e" | "exec" => self.exec = Some(split_command(value)?),
            "ext" if !value.is_empty() => self.extensions.push(value.into()),
            "t" | "T" | "w" | "W" => self.switches.push(format!("-{name}")),
            "m" | "merge" => self.merge = true,
            "j" | "jobs" => {
                let wrong = |_| OptionError::Jobs(value.into());
                self.jobs = NonZero::new(value.parse().map_err(wrong)?);
            }
            _ => {}
        }
        Ok(())
    }
}

/// The words of a command, as a shell would split them.
pub fn split_command(command: &str) -> Result<Vec<String>, OptionError> {
    shlex::split(command).ok_or_else(|| OptionError::Quoting(command.into()))
}

/// The words of a line of options, up to a comment. A word may be in quotes.
fn words(line: &str) -> Vec<&str> {
    let (mut words, mut rest) = (Vec::new(), line.trim_start());
    while !rest.is_empty() && !rest.starts_with('#') {
        let quoted = ['\'', '"'].into_iter().find_map(|it| rest.strip_prefix(it)?.split_once(it));
        let (word, after) = quoted.or(rest.split_once(char::is_whitespace)).unwrap_or((rest, ""));
        words.push(word);
        rest = after.trim_start();
    }
    words
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_are_read_however_prove_lets_them_be_written() {
        let text = "-lrj4 # fast\n--state hot -I\n'a b' -PPretty -wIinc\n--exec \"sh -e\" --ext=.sh xt :: -x";
        let expected = Proverc {
            includes: ["/p/lib", "/p/a b", "/p/inc"].map(Into::into).into(),
            exec: Some(vec!["sh".into(), "-e".into()]),
            extensions: vec![".sh".into()],
            switches: vec!["-w".into()],
            merge: false,
            jobs: NonZero::new(4),
            paths: vec!["/p/xt".into()],
            args: vec!["-x".into()],
        };
        assert_eq!(Proverc::parse(Path::new("/p"), text).unwrap(), expected);
    }
}
