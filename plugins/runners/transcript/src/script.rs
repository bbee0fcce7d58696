//! The shell script of a transcript, and the markers that tell its commands' output apart.
//!
//! Before each command, and after the last, one line of the script prints a marker. So the
//! shell's messages have the line numbers that they have under cram. That line:
//!
//! - prints text that it does not contain, so a here-document that takes it in forges nothing;
//! - has no single quote, so it cannot close one that a command left open;
//! - starts with `!`, which is a syntax error after a command that ends in `|`;
//! - is deaf to `set -x`, `set -e`, `IFS`, aliases, and a function called `printf`.

use std::hash::{BuildHasher, RandomState};
use std::ops::Range;
use std::path::Path;

use memchr::memmem;

use crate::parse::{Command, Syntax};

/// The most bytes of a marker.
pub const LONGEST_MARKER: usize = 64;

pub struct Script {
    /// A word that no command prints by chance.
    salt: String,
    syntax: Syntax,
    commands: usize,
    /// As a word of the shell.
    status_file: String,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Marker {
    /// The index of the command that comes next.
    pub next: usize,
    /// The status of the one before.
    pub status: u8,
    /// Where it is in the output.
    pub bytes: Range<usize>,
}

impl Script {
    /// If the last command fails, its status is also written to `status_file`. Otherwise it
    /// could hide its failure by redirecting its marker, since no command after it would be missed.
    pub fn new(syntax: Syntax, commands: usize, status_file: &Path) -> Self {
        let escape = |c: char| (!c.is_alphanumeric()).then_some('\\').into_iter().chain([c]);
        let status_file = status_file.to_string_lossy().chars().flat_map(escape).collect();
        let salt = format!("PROVEBOX{:016x}", RandomState::new().hash_one(0));
        Self { salt, syntax, commands, status_file }
    }

    pub fn text(&self, commands: &[Command]) -> String {
        let mut text = String::new();
        for (index, command) in commands.iter().enumerate() {
            text += &self.marker_line(index);
            text.extend(command.script.iter().flat_map(|line| [line, "\n"]));
        }
        text + &self.marker_line(commands.len())
    }

    /// The line of the script that comes before this command.
    pub fn marker_line(&self, next: usize) -> String {
        let print =
            |status| format!(r#"\command printf %s:%s:%s\\n {} {next} "{status}""#, self.salt);
        let quiet = |commands: &str| format!("{{ {commands}; }} 2>/dev/null");
        let succeed = quiet(r"\:");
        let (name, if_failed) = match self.syntax {
            _ if next == self.commands => (
                "provebox_last",
                format!(r#"\command printf %s "${{provebox_last-2}}" >{}"#, self.status_file),
            ),
            Syntax::Markdown => ("provebox_status", r#"(\exit "$provebox_status")"#.into()),
            // Under cram, `$?` is 0 as a command starts.
            Syntax::Cram { .. } => return format!("! {}; {succeed}\n", quiet(&print("$?"))),
        };
        // The variable is unset if a command that ends in `&&` has jumped over the first part.
        let status = format!("${{{name}-2}}");
        let mark = quiet(&format!("{name}=$?; {}", print(&status)));
        let sequel = quiet(&format!("case {status} in 0) ;; *) {if_failed} ;; esac"));
        format!("! {mark}; {sequel} && {succeed}\n")
    }

    /// The first whole marker in the output, from this offset on.
    pub fn find_marker(&self, output: &[u8], from: usize) -> Option<Marker> {
        memmem::find_iter(&output[from..], &self.salt).find_map(|found| {
            let (start, after) = (from + found, from + found + self.salt.len());
            let length = output[after..].iter().take(LONGEST_MARKER).position(|&b| b == b'\n')?;
            let numbers = str::from_utf8(&output[after..after + length]).ok()?;
            let (next, status) = numbers.trim_end().strip_prefix(':')?.split_once(':')?;
            Some(Marker {
                next: next.parse().ok().filter(|&next| next <= self.commands)?,
                status: status.parse().ok()?,
                bytes: start..after + length + 1,
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_marker_counts_only_when_it_is_whole_and_was_printed() {
        let script = Script::new(Syntax::Markdown, 2, Path::new("/status"));
        let find =
            |output: &str| script.find_marker(output.replace('@', &script.salt).as_bytes(), 0);
        assert_eq!(find("ab@:2:7\nc"), Some(Marker { next: 2, status: 7, bytes: 2..31 }));
        for output in ["@:2:7", "@:3:0\n", "@:1:\n", &script.marker_line(1)] {
            assert_eq!(find(output), None, "{output}");
        }
    }
}
