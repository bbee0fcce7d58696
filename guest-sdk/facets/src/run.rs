//! What formatters are told about a run, around the events.

use serde::{Deserialize, Serialize};

use crate::{Event, Field, Value};

/// How a formatter is to behave.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Setup {
    /// How many test files the run has.
    pub files: u64,
    /// Below 0 for `-q`, above 0 for `-v`.
    pub verbosity: i8,
    /// Whether the report goes to a terminal that can move its cursor.
    pub terminal: bool,
    /// Whether colour is wanted.
    pub color: bool,
    /// The formatter's `options` table from `provebox.toml`.
    pub options: Value,
    /// Seconds since the Unix epoch at which the run began.
    pub stamp: f64,
    /// Further keys.
    pub extra: Vec<Field>,
}

/// The beginning of a test file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct FileStart {
    /// Its path, relative to the project root.
    pub name: String,
    /// Its place in the suite, from 0.
    pub index: u64,
    /// Seconds since the Unix epoch.
    pub stamp: f64,
    /// Further keys.
    #[serde(skip)]
    pub extra: Vec<Field>,
}

/// Assertions by result. A subtest counts as one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Counts {
    /// Those that held and have no amnesty.
    pub passed: u64,
    /// Those that failed and have no amnesty.
    pub failed: u64,
    /// Those with `skip` amnesty.
    pub skipped: u64,
    /// Those with any other amnesty.
    pub todo: u64,
}

impl Counts {
    /// How many assertions there are in all.
    pub fn total(&self) -> u64 {
        self.passed + self.failed + self.skipped + self.todo
    }

    /// Counts the event's assertion, if it has one.
    pub fn record(&mut self, event: &Event) {
        if event.assert.is_none() {
            return;
        }
        if event.causes_failure() {
            self.failed += 1;
        } else if event.skipped().is_some() {
            self.skipped += 1;
        } else if event.amnesty.is_empty() {
            self.passed += 1;
        } else {
            self.todo += 1;
        }
    }
}

impl std::ops::AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.passed += other.passed;
        self.failed += other.failed;
        self.skipped += other.skipped;
        self.todo += other.todo;
    }
}

/// Something that failed in an [`Attempt`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Failure {
    /// The assertion's name, or what went wrong.
    pub name: String,
    /// Where it failed, as `file:line`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at: Option<String>,
    /// Its diagnostics.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub details: String,
}

/// A run of a test file, or of an isolated test, that failed and was followed by another.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Attempt {
    /// What failed, in order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub failures: Vec<Failure>,
    /// How long it took.
    pub seconds: f64,
}

/// The hub's verdict on a test file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct FileEnd {
    /// What Test2 would exit with: 0 for a pass, else the number of failed
    /// assertions, or 255.
    pub exit_code: u8,
    /// The file's assertions.
    pub counts: Counts,
    /// The reason, if the whole file was skipped.
    pub skipped: Option<String>,
    /// Causes of failure that no event states, such as an unmet plan.
    pub problems: Vec<String>,
    /// How long the file took.
    pub seconds: f64,
    /// The earlier attempts, oldest first. The file's events are the last one's.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub attempts: Vec<Attempt>,
    /// Further keys. A log keeps only the [cause](Self::cause).
    #[serde(rename = "cause", default, with = "cause", skip_serializing_if = "cause::is_absent")]
    pub extra: Vec<Field>,
}

/// What kept a test file from reaching its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum EndCause {
    /// The file, its runner or a tool could not be loaded or started.
    Load,
    /// It took longer than `file-timeout`.
    Timeout,
    /// It broke any other limit.
    Limit,
    /// A component trapped.
    Crash,
    /// It bailed out.
    BailOut,
    /// The run was stopped: by a signal, or by another file's bail-out.
    Stopped,
    /// It gave up with an error of its own, or broke a rule of the interface.
    #[serde(other)]
    Error,
}

/// The one key among a [`FileEnd`]'s further ones that a log has.
mod cause {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use super::{EndCause, Field};

    const KEY: &str = "cause";

    pub fn find(fields: &[Field]) -> Option<EndCause> {
        serde_json::from_str(Field::find(fields, KEY)?).ok()
    }

    pub fn set(fields: &mut Vec<Field>, cause: Option<EndCause>) {
        fields.retain(|field| field.name != KEY);
        let json = cause.and_then(|cause| serde_json::to_string(&cause).ok());
        fields.extend(json.map(|json| Field::new(KEY, json)));
    }

    pub fn is_absent(fields: &[Field]) -> bool {
        find(fields).is_none()
    }

    pub fn serialize<S: Serializer>(fields: &[Field], to: S) -> Result<S::Ok, S::Error> {
        find(fields).serialize(to)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<Field>, D::Error> {
        let mut fields = Vec::new();
        set(&mut fields, Deserialize::deserialize(from)?);
        Ok(fields)
    }
}

impl FileEnd {
    /// What cut the file short, if anything did.
    pub fn cause(&self) -> Option<EndCause> {
        cause::find(&self.extra)
    }

    /// Sets what cut the file short.
    #[must_use]
    pub fn with_cause(mut self, cause: Option<EndCause>) -> Self {
        cause::set(&mut self.extra, cause);
        self
    }

    /// Whether the file passed, or was skipped.
    pub fn passed(&self) -> bool {
        self.exit_code == 0
    }

    /// Whether the file passed only when it was tried again.
    pub fn is_flaky(&self) -> bool {
        self.passed() && !self.attempts.is_empty()
    }
}

/// A test file that has begun and not ended.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Running {
    /// Its path, relative to the project root.
    pub name: String,
    /// How many assertions it has made.
    pub assertions: u64,
    /// How long it has run.
    pub seconds: f64,
}

/// How far a run has come.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Progress {
    /// How many files have ended.
    pub ended: u64,
    /// The files under way.
    pub running: Vec<Running>,
    /// The terminal's width.
    pub columns: u32,
    /// Further keys.
    #[serde(skip)]
    pub extra: Vec<Field>,
}

/// The verdict on a whole run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct RunEnd {
    /// Whether every file ran and passed.
    pub passed: bool,
    /// How many files never began.
    pub not_run: u64,
    /// The signal that interrupted the run.
    pub signal: Option<u8>,
    /// Causes of failure that belong to no file.
    pub problems: Vec<String>,
    /// How long the run took.
    pub seconds: f64,
    /// Further keys.
    #[serde(skip)]
    pub extra: Vec<Field>,
}
