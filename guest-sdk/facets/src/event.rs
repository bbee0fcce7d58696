//! Events and their facets.

mod build;
mod query;
mod table;

use serde::Serialize;

use crate::Frame;
use crate::json::write::{fields, is_default};

/// A named piece of JSON: a facet, or a key of one, that has no type here.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    /// The key.
    pub name: String,
    /// One JSON value, as text.
    pub json: String,
}

impl Field {
    /// A field with the given JSON text.
    pub fn new(name: impl Into<String>, json: impl Into<String>) -> Self {
        Self { name: name.into(), json: json.into() }
    }

    /// The JSON text of the field called `name`.
    pub fn find<'a>(fields: &'a [Self], name: &str) -> Option<&'a str> {
        fields.iter().find(|field| field.name == name).map(|field| field.json.as_str())
    }

    /// The value of the field called `name`, if that is a string.
    pub fn find_text(fields: &[Self], name: &str) -> Option<String> {
        serde_json::from_str(Self::find(fields, name)?).ok()
    }
}

/// Something that happened in a test: any mix of facets.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Event {
    /// A test point.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub assert: Option<Assert>,
    /// A plan.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plan: Option<Plan>,
    /// Messages.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub info: Vec<Info>,
    /// Reasons to forgive a failure.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub amnesty: Vec<Amnesty>,
    /// Errors.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub errors: Vec<ErrorFacet>,
    /// An order to stop.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub control: Option<Control>,
    /// The subtest that this event closes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parent: Option<Parent>,
    /// What kind of event this is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub about: Option<About>,
    /// Where and when it was made.
    pub trace: Trace,
    /// Every other facet.
    #[serde(flatten, serialize_with = "fields")]
    pub extra: Vec<Field>,
}

/// One test point.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Assert {
    /// Whether it held, before any amnesty.
    pub pass: bool,
    /// Its name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub details: Option<String>,
    /// Tells formatters not to add their own "failed at" text.
    #[serde(skip_serializing_if = "is_default")]
    pub no_debug: bool,
    /// Further keys.
    #[serde(flatten, serialize_with = "fields")]
    pub extra: Vec<Field>,
}

/// How many assertions a hub should see.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Plan {
    /// The number, unless `skip` or `none` is set.
    pub count: u64,
    /// Nothing will run. This ends the hub.
    #[serde(skip_serializing_if = "is_default")]
    pub skip: bool,
    /// The number is not known yet; the hub adds it at its end.
    #[serde(skip_serializing_if = "is_default")]
    pub none: bool,
    /// The reason for skipping.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub details: Option<String>,
    /// Further keys.
    #[serde(flatten, serialize_with = "fields")]
    pub extra: Vec<Field>,
}

/// A message for the reader.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Info {
    /// Its kind, such as `NOTE`, `DIAG`, `COMMAND`, `DIFF` or `HINT`.
    pub tag: String,
    /// The text.
    pub details: String,
    /// Whether it is a diagnostic, to be shown even in a short report.
    pub debug: bool,
    /// The same content as a table, for formatters that support tables.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub table: Option<InfoTable>,
    /// Further keys.
    #[serde(flatten, serialize_with = "fields")]
    pub extra: Vec<Field>,
}

/// Rows and columns that say the same as an [`Info`]'s text.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct InfoTable {
    /// Column titles; may be empty.
    pub header: Vec<String>,
    /// The cells, row by row.
    pub rows: Vec<Vec<String>>,
    /// Further keys.
    #[serde(flatten, serialize_with = "fields")]
    pub extra: Vec<Field>,
}

/// A reason why a failure in an event does not count.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Amnesty {
    /// Its kind: [`Amnesty::TODO`] or [`Amnesty::SKIP`] by convention.
    pub tag: String,
    /// The reason.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub details: Option<String>,
    /// Whether it comes from around an enclosing subtest.
    #[serde(skip_serializing_if = "is_default")]
    pub inherited: bool,
    /// Further keys.
    #[serde(flatten, serialize_with = "fields")]
    pub extra: Vec<Field>,
}

/// Something that went wrong outside any assertion.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct ErrorFacet {
    /// Its kind, such as `ERROR`.
    pub tag: String,
    /// The message.
    pub details: String,
    /// Whether it fails the hub.
    pub fail: bool,
    /// Further keys.
    #[serde(flatten, serialize_with = "fields")]
    pub extra: Vec<Field>,
}

/// An order to stop.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Control {
    /// Bail out: end the whole run.
    #[serde(skip_serializing_if = "is_default")]
    pub halt: bool,
    /// End the current hub with this exit code.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub terminate: Option<u8>,
    /// The reason.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub details: Option<String>,
    /// Further keys.
    #[serde(flatten, serialize_with = "fields")]
    pub extra: Vec<Field>,
}

/// Marks the assertion that closes a subtest.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Parent {
    /// Whether the subtest was buffered.
    pub buffered: bool,
    /// Its events. The host keeps them for buffered subtests only: those of a
    /// streamed one have been written already.
    pub children: Vec<Event>,
    /// Further keys.
    #[serde(flatten, serialize_with = "fields")]
    pub extra: Vec<Field>,
}

/// What kind of event this is.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct About {
    /// The Perl class, for an event that Test2 recorded.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub package: Option<String>,
    /// A summary, for formatters that know none of the other facets.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub details: Option<String>,
    /// Tells formatters not to show the summary.
    #[serde(skip_serializing_if = "is_default")]
    pub no_display: bool,
    /// Further keys.
    #[serde(flatten, serialize_with = "fields")]
    pub extra: Vec<Field>,
}

/// Where and when an event was made.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Trace {
    /// The call site.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub frame: Option<Frame>,
    /// Words to show in place of the file and line.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub details: Option<String>,
    /// How many subtests enclose the event.
    pub nested: u32,
    /// Whether one of those subtests is buffered.
    #[serde(skip_serializing_if = "is_default")]
    pub buffered: bool,
    /// Seconds since the Unix epoch.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stamp: Option<f64>,
    /// Further keys.
    #[serde(flatten, serialize_with = "fields")]
    pub extra: Vec<Field>,
}

/// The state of a hub: the five values of Test2's `finalize`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, serde::Deserialize)]
pub struct Totals {
    /// How many assertions were planned, if a number was given.
    pub planned: Option<u64>,
    /// How many were seen.
    pub count: u64,
    /// How many failed without amnesty.
    pub failed: u64,
    /// Whether the hub passes.
    pub passing: bool,
    /// Whether the hub is a subtest's.
    pub is_subtest: bool,
}
