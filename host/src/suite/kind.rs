//! Telling what kind of test a file is.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use provebox_facets::Value;

use crate::config::Config;
use crate::limits::Limits;
use crate::policy::Origin;
use crate::text;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A bundled runner is given its text.
    Text(&'static str),
    /// A transcript in cram's syntax, whatever its name.
    Cram,
    Component,
    /// A `.t` file: a transcript, or a script that prints TAP.
    Either,
    /// A script that prints TAP, run by what its `#!` line names, else by Perl.
    Script,
    Bats,
    /// A file that prints TAP when it is executed.
    Executable,
}

pub const TOML: Kind = Kind::Text("toml");
const TRANSCRIPT: Kind = Kind::Text("transcript");

/// The endings that are searched for in a folder.
const FOUND: &[(&str, Kind)] = &[
    (".test.toml", TOML),
    (".test.js", Kind::Text("js")),
    (".test.mjs", Kind::Text("js")),
    (".test.wasm", Kind::Component),
    (".test.md", TRANSCRIPT),
    (".t", Kind::Either),
    (".bats", Kind::Bats),
];
/// Those that count only in a file that is named.
const NAMED: &[(&str, Kind)] = &[(".wasm", Kind::Component), (".md", TRANSCRIPT)];

/// The endings of tests, for a message.
pub fn endings() -> String {
    FOUND.iter().map(|(ending, _)| *ending).collect::<Vec<_>>().join(", ")
}

impl Kind {
    /// The kind of a file that was found in a folder.
    pub fn of_found(path: &Path, config: &Config) -> Option<Self> {
        let name = path.as_os_str().as_encoded_bytes();
        let is_for_prove =
            || config.proverc.extensions.iter().any(|it| name.ends_with(it.as_bytes()));
        let program = || if is_executable(path) { Self::Executable } else { Self::Script };
        match by_ending(FOUND, path) {
            Some(Self::Either) => Some(Self::Either),
            _ if config.kinds.transcript.names(path) => Some(Self::Cram),
            _ if config.kinds.tap.names(path) => Some(program()),
            usual => usual.or_else(|| is_for_prove().then(program)),
        }
    }

    /// The kind of a file that the user named.
    pub fn of_named(path: &Path, config: &Config) -> Option<Self> {
        Self::of_found(path, config)
            .or(by_ending(NAMED, path))
            .or_else(|| is_executable(path).then_some(Self::Executable))
    }

    /// The name of the bundled runner that takes it, if one does.
    pub fn runner(self) -> Option<&'static str> {
        match self {
            Self::Text(runner) => Some(runner),
            Self::Cram => TRANSCRIPT.runner(),
            _ => None,
        }
    }

    /// The options of that runner.
    pub fn options(self, config: &Config) -> Value {
        match self {
            Self::Cram => config.cram(),
            TRANSCRIPT => config.transcript.clone(),
            _ => Value::Null,
        }
    }

    pub fn origin(self) -> Origin {
        match self {
            TRANSCRIPT
            | Self::Cram
            | Self::Either
            | Self::Script
            | Self::Bats
            | Self::Executable => Origin::OtherRunner,
            Self::Text(_) | Self::Component => Origin::Provebox,
        }
    }

    /// Decides what a `.t` file is: by the configuration, else by its text. A Markdown file
    /// that is said to be a transcript, and has none of cram's commands, keeps its fences.
    pub fn settle(self, path: &Path, config: &Config, limits: &Limits) -> Self {
        let text_has = |test: fn(&str, usize) -> bool| {
            let indent = match config.cram().get("indent") {
                Some(&Value::Integer(spaces)) => spaces as usize,
                _ => 2,
            };
            text::read_lossy(path, limits).is_ok_and(|text| test(&text, indent))
        };
        match self {
            Self::Either if config.kinds.transcript.has(path) => Self::Cram,
            Self::Either if !config.kinds.tap.has(path) && text_has(is_transcript) => Self::Cram,
            Self::Either => Self::Script,
            Self::Cram if by_ending(NAMED, path) == Some(TRANSCRIPT) && !text_has(has_prompt) => {
                TRANSCRIPT
            }
            settled => settled,
        }
    }
}

pub fn is_executable(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.permissions().mode() & 0o111 != 0)
}

fn by_ending(endings: &[(&str, Kind)], path: &Path) -> Option<Kind> {
    let name = path.as_os_str().as_encoded_bytes();
    endings.iter().find(|(ending, _)| name.ends_with(ending.as_bytes())).map(|&(_, kind)| kind)
}

fn has_prompt(text: &str, indent: usize) -> bool {
    let prompt = " ".repeat(indent) + "$ ";
    text.lines().any(|line| line.starts_with(&prompt))
}

fn is_transcript(text: &str, indent: usize) -> bool {
    let is_perl = |line: &str| {
        line.starts_with("use ")
            && line.split('#').next().is_some_and(|code| code.trim_end().ends_with(';'))
    };
    !text.starts_with("#!") && !text.lines().any(is_perl) && has_prompt(text, indent)
}

#[cfg(test)]
mod tests {
    use super::is_transcript;

    #[test]
    fn a_prompt_in_a_script_does_not_make_it_a_transcript() {
        assert!(is_transcript("use this as follows\n  $ ls\n  use strict;\n", 2));
        for text in ["#!/bin/sh\n  $ ls\n", "use Test::More; # why\n  $ ls\n", "    $ ls\n", ""] {
            assert!(!is_transcript(text, 2), "{text}");
        }
    }
}
