//! The programs that `prove` would run.

use std::ffi::{OsStr, OsString};

use provebox_text::Shebang;

use super::dialect::{Dialect, ProgramFile};
use super::harness::Harness;
use crate::halt::Halt;
use crate::plugin::LoadError;
use crate::policy::Sandbox;
use crate::text;

/// How a program is started, unless `--exec` or `.proverc` gives a command for it.
#[derive(Debug)]
pub enum Prove {
    /// With the interpreter in its `#!` line, or else with Perl.
    Script,
    Executable,
}

impl Dialect for Prove {
    fn command(
        &self,
        file: ProgramFile<'_>,
        harness: &Harness,
        sandbox: &Sandbox,
    ) -> Result<Vec<OsString>, Halt> {
        let mut words = match (harness.exec.as_ref().or(harness.project.exec.as_ref()), self) {
            (Some(command), _) => command.iter().map(Into::into).collect(),
            (None, Self::Script) => {
                let text = text::read_lossy(file.path, file.limits).map_err(LoadError::from)?;
                interpreter(
                    harness,
                    Shebang::of(text).as_ref().map_or(&[], Shebang::words),
                    sandbox,
                )
            }
            (None, Self::Executable) => Vec::new(),
        };
        words.push(file.argument(sandbox.project(), words.is_empty()));
        words.extend(harness.project.args.iter().map(Into::into));
        Ok(words)
    }

    fn merges_stderr(&self, harness: &Harness) -> bool {
        harness.project.merge
    }
}

/// The command that runs a script whose `#!` line has these words. The line is followed even if
/// the file is not executable. If it names any Perl, or is missing, the `perl` in `PATH` is
/// used.
fn interpreter(harness: &Harness, words: &[String], sandbox: &Sandbox) -> Vec<OsString> {
    let is_perl =
        |word: &String| word.rsplit('/').next().is_some_and(|name| name.starts_with("perl"));
    if !words.is_empty() && !words.iter().any(is_perl) {
        return words.iter().map(Into::into).collect();
    }
    // Perl refuses to run a script with `-T` or `-t` on its `#!` line, unless the switch is on
    // the command line too.
    let taint = words
        .iter()
        .filter(|word| word.starts_with('-'))
        .flat_map(|word| word.chars().take_while(|c| "-wWXtT".contains(*c)))
        .filter(|switch| "tT".contains(*switch))
        .map(|switch| format!("-{switch}"));
    let mut switches: Vec<_> = taint.chain(harness.project.switches.iter().cloned()).collect();
    let mut includes: Vec<_> = harness.all_includes().cloned().collect();

    // In taint mode Perl ignores `PERL5LIB`, `PERLLIB` and `PERL5OPT`, so pass them as
    // switches.
    if switches.iter().any(|switch| switch.eq_ignore_ascii_case("-t")) {
        let folders = sandbox.variable("PERL5LIB").or(sandbox.variable("PERLLIB"));
        includes.extend(folders.iter().flat_map(std::env::split_paths));
        let options = sandbox.variable("PERL5OPT").and_then(OsStr::to_str);
        switches.extend(options.unwrap_or_default().split_whitespace().map(String::from));
    }
    let includes = includes.iter().map(|it| it.as_os_str()).filter(|it| !it.is_empty());
    let includes = includes.map(|folder| ["-I".as_ref(), folder].into_iter().collect());
    ["perl".into()]
        .into_iter()
        .chain(switches.into_iter().map(Into::into))
        .chain(includes)
        .collect()
}
