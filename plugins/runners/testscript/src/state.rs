//! What the lines of a script read and change.

use std::path::{Path, PathBuf};

use provebox_sdk::process::{Outcome, Status};
use provebox_sdk::update::{Objection, Symptoms};
use provebox_sdk::{Info, files, machine, places};

use crate::archive::Member;
use crate::commands::Background;
use crate::disk;
use crate::failure::{Cannot, Failure, Result};
use crate::options::Options;
use crate::update::Members;
use crate::words::{Variables, expand_text};

pub struct State<'a> {
    pub options: &'a Options,
    pub folder: PathBuf,
    pub variables: Variables,
    pub latest: Latest,
    /// For the next program: its input, and what is typed into its terminal.
    pub stdin: Vec<u8>,
    pub typing: Option<Typing>,
    pub background: Vec<Background>,
    /// The words of the lines that tools have left for the end.
    pub deferred: Vec<Vec<String>>,
    pub members: Members<'a>,
}

/// What the latest program did.
#[derive(Default)]
pub struct Latest {
    /// As one would type it.
    pub command: Option<String>,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    pub ttyout: Vec<u8>,
    pub outcome: Option<Outcome>,
}

pub struct Typing {
    pub typed: Vec<u8>,
    pub is_stdin: bool,
}

impl Latest {
    pub fn stream(&self, name: &str) -> Option<&[u8]> {
        match name {
            "stdout" => Some(&self.stdout),
            "stderr" => Some(&self.stderr),
            "ttyout" => Some(&self.ttyout),
            _ => None,
        }
    }

    /// The signs that it met with an accident. Its exit code is none, for `!` expects any.
    pub fn symptoms(&self) -> Symptoms {
        let mut symptoms = Symptoms::default();
        match &self.outcome {
            Some(outcome) => {
                symptoms.outcome(outcome).status(Status { code: 0, ..outcome.status() });
            }
            None if self.command.is_some() => _ = symptoms.object(Objection::MissingProgram),
            None => {}
        }
        symptoms.unchecked(&self.stderr);
        symptoms
    }

    /// Makes a failure one of this program's.
    pub fn blame(&self, failure: Failure) -> Failure {
        let hint = self.outcome.as_ref().and_then(Outcome::hint).map(Info::hint);
        let Failure { why, revision, .. } = failure.with(hint);
        Failure {
            why,
            command: self.command.clone(),
            revision: self.symptoms().check().and(revision),
        }
    }
}

impl<'a> State<'a> {
    /// Makes the folder `$WORK` of the script with this name.
    pub fn new(
        name: &str,
        options: &'a Options,
        members: Members<'a>,
    ) -> provebox_sdk::Result<Self> {
        let folder = places::scratch().join(format!("script-{name}"));
        let temporary = folder.join(".tmp");
        [&folder, &temporary].into_iter().try_for_each(std::fs::create_dir)?;
        let (work, temporary) = (folder.to_string_lossy(), temporary.to_string_lossy());
        let path = machine::search_path();
        let own = [
            ("WORK", &*work),
            ("PATH", &String::from_utf8_lossy(&path)),
            ("HOME", "/no-home"),
            ("TMPDIR", &temporary),
            ("GOTRACEBACK", "system"),
            ("devnull", disk::NULL),
            ("exe", ""),
            ("/", "/"),
            (":", ":"),
            ("$", "$"),
        ];
        // A runner's own variables are those that the user has granted.
        let own = own.map(|(name, value)| (name.to_owned(), value.to_owned()));
        let mut variables: Variables = std::env::vars().chain(own).collect();
        let added =
            |(name, value): &(String, String)| (name.clone(), expand_text(value, &variables));
        let added: Vec<_> = options.env.iter().map(added).collect();
        variables.extend(added);

        let (latest, stdin, typing, background, deferred) = Default::default();
        Ok(Self {
            options,
            folder,
            variables,
            latest,
            stdin,
            typing,
            background,
            deferred,
            members,
        })
    }

    /// Writes a member of the archive. An error says why it cannot.
    pub fn extract(&mut self, member: &'a Member<'a>) -> Result<(), String> {
        let path = self.path(&expand_text(member.name, &self.variables));
        if !self.members.add(path.clone(), member) && self.options.needs_unique_names {
            return Err(format!("the archive has {} twice", member.name));
        }
        let write = || disk::write(&path, &member.content);
        let written = write()
            .or_else(|_| disk::make_folders(&path.with_file_name("")).and_then(|()| write()));
        written.map_err(|error| format!("cannot write {}: {error}", member.name))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        disk::join(&self.folder, name)
    }

    /// The content of a file, or of `stdout`, `stderr` or `ttyout`.
    pub fn source(&self, name: &str) -> Result<Vec<u8>> {
        self.latest.stream(name).map_or_else(|| self.read(name), |stream| Ok(stream.into()))
    }

    pub fn read(&self, name: &str) -> Result<Vec<u8>> {
        disk::read(&self.path(name)).cannot("read", name)
    }

    /// Whether the script could name this program. One that the sandbox hides counts, so that
    /// its line fails with an explanation, and is not passed over.
    pub fn has_program(&self, name: &str) -> bool {
        let is_program = |path: &Path| match files::look(path) {
            Ok(found) => found.is_some_and(|it| !it.is_folder && it.mode & 0o111 != 0),
            Err(_) => true,
        };
        if name.contains('/') {
            return is_program(&self.path(name));
        }
        let mut folders = self.variables.get("PATH").into_iter().flat_map(|path| path.split(':'));
        folders.any(|folder| is_program(&self.path(folder).join(name)))
    }
}
