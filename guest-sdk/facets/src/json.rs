//! Events as JSON, in Test2's facet form.

mod read;
pub(crate) mod write;

use serde_json::value::RawValue;

use crate::{Event, Field};

/// Why a piece of JSON is not an event.
#[derive(Debug, thiserror::Error)]
pub enum JsonError {
    /// It is not JSON at all.
    #[error("not valid JSON: {0}")]
    Syntax(#[from] serde_json::Error),
    /// A facet or key holds the wrong kind of value.
    #[error("`{key}` must be {wanted}")]
    Shape {
        /// The facet or key.
        key: &'static str,
        /// What belongs there.
        wanted: &'static str,
    },
    /// An untyped field has the name of another key.
    #[error("the name `{0}` is taken")]
    Taken(String),
    /// Subtests or data nest deeper than allowed.
    #[error("nested more than {0} deep")]
    TooDeep(usize),
}

/// The keys that have a type, by facet.
pub(crate) mod keys {
    type Keys = &'static [&'static str];

    pub const EVENT: Keys = &[
        "assert",
        "plan",
        "info",
        "amnesty",
        "errors",
        "control",
        "parent",
        "about",
        "trace",
        crate::log::FACET,
    ];
    pub const TRACE: Keys = &["frame", "details", "nested", "buffered", "stamp"];
    pub const ASSERT: Keys = &["pass", "details", "no_debug"];
    pub const PLAN: Keys = &["count", "skip", "none", "details"];
    pub const INFO: Keys = &["tag", "details", "debug", "table"];
    pub const TABLE: Keys = &["header", "rows"];
    pub const AMNESTY: Keys = &["tag", "details", "inherited"];
    pub const ERROR: Keys = &["tag", "details", "fail"];
    pub const CONTROL: Keys = &["halt", "terminate", "details"];
    pub const PARENT: Keys = &["buffered", "children"];
    pub const ABOUT: Keys = &["package", "details", "no_display"];
}

impl Event {
    /// The event as one line of JSON.
    pub fn to_json(&self) -> Result<String, JsonError> {
        Ok(serde_json::to_string(self)?)
    }

    /// Checks the untyped fields of an event that cannot be trusted: each must
    /// be one JSON value, at most `nesting` deep, that shadows no typed key.
    pub fn check_fields(&self, nesting: usize) -> Result<(), JsonError> {
        for (fields, typed) in self.open_lists() {
            for Field { name, json } in fields {
                if typed.contains(&name.as_str()) {
                    return Err(JsonError::Taken(name.clone()));
                }
                serde_json::from_str::<&RawValue>(json)?;
                if depth(json) > nesting {
                    return Err(JsonError::TooDeep(nesting));
                }
            }
        }
        Ok(())
    }
}

/// How deep the arrays and objects of valid JSON nest.
fn depth(json: &str) -> usize {
    let (mut depth, mut deepest, mut in_string) = (0, 0, false);
    let mut bytes = json.bytes();
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            b'"' => in_string = !in_string,
            b'[' | b'{' if !in_string => depth += 1,
            b']' | b'}' if !in_string => depth -= 1,
            _ => {}
        }
        deepest = deepest.max(depth);
    }
    deepest
}

#[cfg(test)]
mod tests;
