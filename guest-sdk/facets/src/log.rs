//! The event log: JSON Lines, each an [`Event`] or a [`Boundary`].

use serde::{Deserialize, Serialize};

use crate::{Event, Field, FileEnd, FileStart, RunEnd};

/// The version of the format that is written, and the newest that is read.
pub const VERSION: u32 = 1;

/// The facet that holds a boundary. No test may send it.
pub const FACET: &str = "provebox";

/// A line that marks where a run or a file begins or ends.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Boundary {
    /// The first line of a log.
    RunStart {
        /// The version of the format.
        version: u32,
        /// How many test files the run has.
        files: u64,
        /// Seconds since the Unix epoch.
        stamp: f64,
        /// Which part of a suite the run has, if not all.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        shard: Option<Shard>,
    },
    /// The events of a file follow.
    FileStart(FileStart),
    /// The file's events are over.
    FileEnd(FileEnd),
    /// The last line of a log.
    RunEnd(RunEnd),
}

/// One part of a suite that was divided among several runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// Counted from 1.
    pub number: u32,
    /// How many parts there are.
    pub of: u32,
    /// A checksum of which file went to which part. All the parts of one run share it.
    pub division: u32,
}

impl Shard {
    /// As one of the further keys of a formatter's setup.
    pub fn to_field(self) -> Field {
        Field::new("shard", serde_json::to_string(&self).unwrap_or_default())
    }

    /// Finds it among those keys.
    pub fn find(fields: &[Field]) -> Option<Self> {
        serde_json::from_str(Field::find(fields, "shard")?).ok()
    }
}

/// The layers of the sandbox that a run's commands were under. There are none under `--trust`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Layers {
    /// Such as `room`, `landlock` and `seccomp`.
    #[serde(rename = "sandbox")]
    pub names: Vec<String>,
}

impl Layers {
    /// As one of the further keys of a formatter's setup.
    pub fn to_field(&self) -> Field {
        Field::new("sandbox", serde_json::to_string(&self.names).unwrap_or_default())
    }

    /// Finds them among those keys.
    pub fn find(fields: &[Field]) -> Option<Self> {
        Some(Self { names: serde_json::from_str(Field::find(fields, "sandbox")?).ok()? })
    }

    /// Those that the first line of a log records.
    pub fn of(line: &Event) -> Option<Self> {
        serde_json::from_str(Field::find(&line.extra, FACET)?).ok()
    }
}

impl Boundary {
    /// The boundary that a line of a log holds, if it holds one.
    pub fn of(line: &Event) -> Option<serde_json::Result<Self>> {
        Field::find(&line.extra, FACET).map(serde_json::from_str)
    }

    /// The format version that a line declares. Every version keeps it in the
    /// same place, so this works on logs that cannot otherwise be read.
    pub fn version(line: &Event) -> Option<u64> {
        let facet = Field::find(&line.extra, FACET)?;
        serde_json::from_str::<serde_json::Value>(facet).ok()?.get("version")?.as_u64()
    }

    /// The boundary as a line of a log, without the line end.
    pub fn to_json(&self) -> serde_json::Result<String> {
        self.to_json_with(None)
    }

    /// As [`Self::to_json`], for the first line of a log, which also records the layers.
    pub fn to_json_with(&self, layers: Option<&Layers>) -> serde_json::Result<String> {
        #[derive(Serialize)]
        struct Facet<'a> {
            #[serde(flatten)]
            boundary: &'a Boundary,
            #[serde(flatten)]
            layers: Option<&'a Layers>,
        }
        let facet = serde_json::to_string(&Facet { boundary: self, layers })?;
        Ok(format!(r#"{{"{FACET}":{facet}}}"#))
    }
}
