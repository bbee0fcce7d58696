//! Why a line fails.

use std::io;
use std::path::PathBuf;

use provebox_sdk::update::Objection;
use provebox_sdk::{Error, Info};

pub type Result<T = (), E = Failure> = std::result::Result<T, E>;

#[derive(Debug)]
pub struct Failure {
    pub why: Vec<Info>,
    /// The command whose result is at fault, if there is one.
    pub command: Option<String>,
    /// The member of the archive whose new content would mend it, or why none would.
    pub revision: Result<PathBuf, Objection>,
}

impl Failure {
    pub fn new(why: impl Into<String>) -> Self {
        let revision =
            Err(Objection::other("only a file of the archive that `cmp` reads is rewritten"));
        Self { why: vec![Info::diag(why)], command: None, revision }
    }

    pub fn usage(form: &str) -> Self {
        Self::new(format!("write it as: {form}"))
    }

    #[must_use]
    pub fn with(mut self, more: impl IntoIterator<Item = Info>) -> Self {
        self.why.extend(more);
        self
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::new(error.to_string())
    }
}

/// Turns the result of a file operation into a line's.
pub trait Cannot<T> {
    /// The failure reads "cannot VERB NAME".
    fn cannot(self, verb: &str, name: &str) -> Result<T>;
}

impl<T> Cannot<T> for io::Result<T> {
    fn cannot(self, verb: &str, name: &str) -> Result<T> {
        self.map_err(|error| {
            let text = error.to_string();
            let why = text.split(" (os error").next().unwrap_or_default();
            Failure::new(format!("cannot {verb} {name}: {why}"))
        })
    }
}
