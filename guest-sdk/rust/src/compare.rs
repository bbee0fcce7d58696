//! Comparing nested data, with a table of the differences.

use std::collections::BTreeMap;

use provebox_facets::{Info, Result, Value};

use crate::assertions::assert;
use crate::{Regex, diff};

/// The most differences listed.
const ROWS: usize = 25;
/// The most characters shown of a value.
const CELL: usize = 200;
const MISSING: &str = "(missing)";

/// What data should be. Any value converts to the check for exactly that value.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Check {
    /// This value, which is neither a list nor a table.
    Equal(Value),
    /// Text with a match.
    Regex(Regex),
    /// A list of such items.
    List(Vec<Check>),
    /// A table with such keys.
    Table(BTreeMap<String, Check>),
}

impl Check {
    /// Text with a match of this pattern.
    pub fn regex(pattern: &str) -> Self {
        Self::Regex(Regex::new(pattern))
    }

    /// A table with such keys.
    pub fn table<'a>(entries: impl IntoIterator<Item = (&'a str, Self)>) -> Self {
        Self::Table(entries.into_iter().map(|(key, check)| (key.into(), check)).collect())
    }

    /// How `got` fails this check, if it does. If `exact`, so do further keys and items.
    pub fn differences(&self, got: &Value, exact: bool) -> Result<Option<Info>> {
        if let Self::Equal(expected) = self
            && let Some((expected, got)) = expected.as_bytes().zip(got.as_bytes())
        {
            return Ok((expected != got).then(|| diff::between(expected, got)));
        }
        let mut rows = Vec::new();
        compare(String::new(), Some(got), Some(self), exact, &mut rows)?;
        Ok((!rows.is_empty()).then(|| table(rows)))
    }

    fn describe(&self) -> String {
        match self {
            Self::Equal(value) => value.to_string(),
            Self::Regex(regex) => regex.to_string(),
            Self::List(_) => "a list".into(),
            Self::Table(_) => "a table".into(),
        }
    }
}

impl<T: Into<Value>> From<T> for Check {
    fn from(value: T) -> Self {
        match value.into() {
            Value::List(items) => Self::List(items.into_iter().map(Self::from).collect()),
            Value::Table(entries) => {
                Self::Table(entries.into_iter().map(|(key, value)| (key, value.into())).collect())
            }
            other => Self::Equal(other),
        }
    }
}

/// Asserts that data is as expected, with no further keys or items.
#[track_caller]
pub fn is_deeply(got: impl Into<Value>, expected: impl Into<Check>, name: &str) -> bool {
    report("is_deeply", name, expected.into().differences(&got.into(), true))
}

/// Asserts that data has at least the expected keys and leading items.
#[track_caller]
pub fn like(got: impl Into<Value>, expected: impl Into<Check>, name: &str) -> bool {
    report("like", name, expected.into().differences(&got.into(), false))
}

/// Asserts that [`like`] would fail.
#[track_caller]
pub fn unlike(got: impl Into<Value>, unwanted: impl Into<Check>, name: &str) -> bool {
    let (got, unwanted) = (got.into(), unwanted.into());
    let likeness =
        || table(vec![[String::new(), got.to_string(), format!("not {}", unwanted.describe())]]);
    report(
        "unlike",
        name,
        unwanted.differences(&got, false).map(|found| found.is_none().then(likeness)),
    )
}

/// Lists differences. Each is a path into the data, what was there, and what was expected.
pub fn table(rows: Vec<[String; 3]>) -> Info {
    let cell = |mut text: String| {
        if let Some((end, _)) = text.char_indices().nth(CELL) {
            text.replace_range(end.., "…");
        }
        text
    };
    let more = (rows.len() > ROWS).then(|| vec![format!("… and {} more", rows.len() - ROWS)]);
    let skip = usize::from(rows.iter().all(|[path, ..]| path.is_empty()));
    let rows =
        rows.into_iter().take(ROWS).map(|row| row.into_iter().skip(skip).map(cell).collect());
    Info::table(
        ["PATH", "GOT", "EXPECTED"][skip..].iter().map(|&title| title.into()).collect(),
        rows.chain(more).collect(),
    )
}

#[track_caller]
fn report(tool: &str, name: &str, complaint: Result<Option<Info>>) -> bool {
    let complaint = complaint.unwrap_or_else(|error| Some(Info::diag(error.to_string())));
    assert(tool, complaint.is_none(), name, complaint)
}

fn compare(
    path: String,
    got: Option<&Value>,
    check: Option<&Check>,
    exact: bool,
    rows: &mut Vec<[String; 3]>,
) -> Result {
    let holds = match (got, check) {
        (_, None) => !exact,
        (Some(Value::List(items)), Some(Check::List(checks))) => {
            return (0..items.len().max(checks.len())).try_for_each(|index| {
                compare(
                    format!("{path}[{index}]"),
                    items.get(index),
                    checks.get(index),
                    exact,
                    rows,
                )
            });
        }
        (Some(Value::Table(entries)), Some(Check::Table(checks))) => {
            let mut keys =
                checks.keys().chain(entries.keys().filter(|key| !checks.contains_key(*key)));
            return keys.try_for_each(|key| {
                compare(format!("{path}.{key}"), entries.get(key), checks.get(key), exact, rows)
            });
        }
        (Some(got), Some(Check::Regex(regex))) => {
            got.as_bytes().map_or(Ok(None), |text| regex.find(text))?.is_some()
        }
        (Some(got), Some(Check::Equal(expected))) => equal(got, expected),
        (_, Some(_)) => false,
    };
    if !holds {
        rows.push([
            path,
            got.map_or(MISSING.into(), Value::to_string),
            check.map_or(MISSING.into(), Check::describe),
        ]);
    }
    Ok(())
}

/// As in JSON, 1 and 1.0 are one number.
fn equal(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Integer(whole), Value::Float(float))
        | (Value::Float(float), Value::Integer(whole)) => {
            float.fract() == 0.0 && *float as i128 == i128::from(*whole)
        }
        _ => a == b || a.as_bytes().is_some_and(|bytes| Some(bytes) == b.as_bytes()),
    }
}
