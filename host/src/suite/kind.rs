//! Telling what kind of test a file is.

use std::fmt;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::sync::Arc;

use provebox_text::fences;

use crate::config::{Config, FILE_NAME, RunnerRow, Runners};
use crate::limits::Limits;
use crate::plugin::traits::Ending;
use crate::plugin::{Plugin, Runner};
use crate::policy::Origin;
use crate::program::{self, Dialect, Prove, TAP_ENDING};
use crate::text;

#[derive(Clone, Debug)]
pub enum Kind {
    /// A runner reads the file.
    Text(Arc<Runner>, Claim),
    /// The file is itself a WebAssembly component, or a WASI command.
    Component,
    /// The file is a program that prints TAP.
    Program(&'static dyn Dialect),
}

/// Why a file goes to a runner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    /// The file matches one of the runner's endings or patterns, or has its Markdown fence.
    Name,
    /// The user said so, with `[kinds]` or `--as`.
    Assigned,
    /// It is a `.t` file. Unless the runner recognises it, it is a TAP program.
    IfRecognised,
}

const MARKDOWN_ENDINGS: [&str; 2] = [".md", ".markdown"];
const COMPONENT_ENDING: &str = ".test.wasm";

/// The endings of the tests that a search finds, for a message.
pub fn endings(config: &Config) -> String {
    let runners = config.runners.rows.values().flat_map(|row| row.runner.traits.searched_endings());
    let programs = program::ENDINGS.map(|(ending, _)| ending);
    runners.chain([COMPONENT_ENDING]).chain(programs).collect::<Vec<_>>().join(", ")
}

impl Kind {
    /// The kind of a file that was found in a folder. The project's configuration takes precedence
    /// over the file's content and ending.
    pub fn of_found(path: &Path, config: &Config) -> Option<Self> {
        let is_for_prove = || config.proverc.extensions.iter().any(|ending| ends(path, ending));
        (path.file_name()? != FILE_NAME)
            .then(|| Self::as_configured(path, &config.runners))?
            .or_else(|| Self::by_fence(path, &config.runners))
            .or_else(|| Self::by_ending(path, &config.runners))
            .or_else(|| is_for_prove().then(|| Self::program(path)))
    }

    /// The kind of a file that the user named.
    pub fn of_named(path: &Path, config: &Config) -> Option<Self> {
        let has_ending = |row: &RunnerRow| ends_in_any(path, &row.runner.traits.named_endings);
        Self::of_found(path, config)
            .or_else(|| Self::of_row(&config.runners, Claim::Name, has_ending))
            .or_else(|| ends(path, ".wasm").then_some(Self::Component))
            .or_else(|| is_executable(path).then_some(Self::Program(&Prove::Executable)))
    }

    /// The kind of a file that the user gave to this runner, or to `tap`.
    pub fn assigned(name: &str, path: &Path, runners: &Runners) -> Option<Self> {
        match runners.rows.get(name) {
            Some(row) => Some(Self::Text(row.runner.clone(), Claim::Assigned)),
            None => (name == Runners::TAP).then(|| Self::program(path)),
        }
    }

    fn as_configured(path: &Path, runners: &Runners) -> Option<Self> {
        let is_assigned = |row: &RunnerRow| {
            let endings = &row.runner.traits.folder_endings;
            let is_whole = endings.is_empty() || ends_in_any(path, endings);
            if is_whole { row.assigned.has(path) } else { row.assigned.names(path) }
        };
        // A pattern for a whole folder, such as `t/*`, makes only its `.t` files TAP programs, and
        // not the helper files beside them.
        let is_tap_named = ends(path, TAP_ENDING);
        let is_tap = || if is_tap_named { runners.tap.has(path) } else { runners.tap.names(path) };
        Self::of_row(runners, Claim::Assigned, is_assigned)
            .or_else(|| is_tap().then(|| Self::program(path)))
            .or_else(|| Self::of_row(runners, Claim::Name, |row| row.files.has(path)))
    }

    /// Gives a Markdown file to the runner whose language one of its code fences has. But a file
    /// whose ending already names a runner stays with that runner if it also has a `console` fence.
    fn by_fence(path: &Path, runners: &Runners) -> Option<Self> {
        ends_in_any(path, &MARKDOWN_ENDINGS).then_some(())?;
        let text = text::read_lossy(path, &Limits::default()).ok()?;
        let has = |language: &str| fences::languages(&text).any(|found| found == language);
        let stays = has("console") && Self::by_ending(path, runners).is_some();
        Self::of_row(runners, Claim::Name, |row| {
            !stays && row.runner.traits.fence.as_deref().is_some_and(has)
        })
    }

    fn by_ending(path: &Path, runners: &Runners) -> Option<Self> {
        if ends(path, TAP_ENDING) {
            let shares = |row: &RunnerRow| row.runner.traits.shares_tap_ending;
            return Self::of_row(runners, Claim::IfRecognised, shares)
                .or(Some(Self::program(path)));
        }
        let is_program = || is_executable(path) && Plugin::file(path).starts_with(b"#!");
        let is_its = |RunnerRow { runner, .. }: &RunnerRow| {
            ends_in_any(path, &runner.traits.endings)
                || (ends_in_any(path, &runner.traits.script_endings) && !is_program())
        };
        Self::of_row(runners, Claim::Name, is_its)
            .or_else(|| ends(path, COMPONENT_ENDING).then_some(Self::Component))
            .or_else(|| {
                let (_, dialect) = program::ENDINGS.into_iter().find(|it| ends(path, it.0))?;
                Some(Self::Program(dialect))
            })
    }

    fn of_row(runners: &Runners, claim: Claim, fits: impl Fn(&RunnerRow) -> bool) -> Option<Self> {
        runners
            .by_precedence()
            .find(|row| fits(row))
            .map(|row| Self::Text(row.runner.clone(), claim))
    }

    fn program(path: &Path) -> Self {
        let is_script = ends(path, TAP_ENDING) || !is_executable(path);
        Self::Program(if is_script { &Prove::Script } else { &Prove::Executable })
    }

    pub fn origin(&self) -> Origin {
        match self {
            Self::Text(runner, _) if !runner.traits.is_foreign => Origin::Provebox,
            Self::Component => Origin::Provebox,
            Self::Text(..) | Self::Program(_) => Origin::OtherRunner,
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(runner, claim) => write!(f, "runner {:?} ({claim:?})", runner.name),
            Self::Component => f.write_str("component"),
            Self::Program(dialect) => write!(f, "TAP program ({dialect:?})"),
        }
    }
}

/// Whether a folder holds the data of a test beside it.
pub fn is_data_folder(folder: &Path, config: &Config) -> bool {
    config.runners.rows.values().any(|RunnerRow { runner, .. }| {
        let is_its_test = |ending: &Ending| {
            let file = folder.with_extension(&ending.as_ref()[1..]);
            let kind = file.is_file().then(|| Kind::of_found(&file, config)).flatten();
            matches!(kind, Some(Kind::Text(owner, _)) if owner.name == runner.name)
        };
        runner.traits.data_folders.iter().any(|it| folder.extension() == Some(it.as_ref()))
            && runner.traits.folder_endings.iter().any(is_its_test)
    })
}

pub fn is_executable(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.permissions().mode() & 0o111 != 0)
}

/// Whether a `.t` file is plainly a script: it has a `#!` line, or a Perl `use` statement. No
/// runner is then asked whether it recognises the file.
pub fn is_script(text: &str) -> bool {
    let is_perl = |line: &str| {
        line.starts_with("use ")
            && line.split('#').next().is_some_and(|code| code.trim_end().ends_with(';'))
    };
    text.starts_with("#!") || text.lines().any(is_perl)
}

fn ends(path: &Path, ending: &str) -> bool {
    path.as_os_str().as_encoded_bytes().ends_with(ending.as_bytes())
}

fn ends_in_any(path: &Path, endings: &[impl AsRef<str>]) -> bool {
    endings.iter().any(|ending| ends(path, ending.as_ref()))
}

#[cfg(test)]
mod tests {
    use provebox_text::fences;

    use super::is_script;

    #[test]
    fn a_fence_inside_another_is_only_text() {
        let text = "````md\n```a\n```\n````\n ```b\n```c {d}\n```\n```\n```e\n";
        assert_eq!(Vec::from_iter(fences::languages(text)), ["md", "c", ""]);
    }

    #[test]
    fn a_script_has_an_interpreter_or_uses_a_perl_module() {
        assert!(is_script("#!/bin/sh\n  $ ls\n") && is_script("use Test::More; # why\n  $ ls\n"));
        assert!(!is_script("use this as follows\n  $ ls\n  use strict;\n"));
    }
}
