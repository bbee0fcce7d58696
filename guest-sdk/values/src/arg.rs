//! Reading a [`Value`] with errors that say which part of it is wrong.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::time::Duration;

use crate::{Cause, Error, Result, Value};

/// A value that knows its place among the arguments.
///
/// ```
/// use provebox_values::{Arg, Value};
///
/// let args = Arg::new(Value::table([("cuont", 3)]));
/// let error = args.table(&["count", "name"]).unwrap_err();
/// assert_eq!(error.to_string(), "unknown key `cuont`; did you mean `count`?");
/// ```
#[derive(Clone, Debug)]
pub struct Arg {
    value: Value,
    path: Vec<String>,
}

impl Arg {
    /// The arguments as a whole.
    pub fn new(value: Value) -> Self {
        Self { value, path: Vec::new() }
    }

    /// The value, to see what kind it is.
    pub fn value(&self) -> &Value {
        &self.value
    }

    /// The value, unchecked.
    pub fn into_value(self) -> Value {
        self.value
    }

    /// An error about this argument. `why` continues a sentence that starts
    /// with its name: "must not be empty".
    pub fn invalid(&self, why: impl Into<String>) -> Error {
        invalid(&self.path, why.into())
    }

    /// An error saying what kind of value this argument must be.
    pub fn expected(&self, wanted: &str) -> Error {
        self.invalid(format!("must be {wanted}, not {}", self.value.kind()))
    }

    /// Reads a boolean, or 0 or 1 as Perl writes one.
    pub fn bool(&self) -> Result<bool> {
        match self.value {
            Value::Bool(flag) => Ok(flag),
            Value::Integer(number @ (0 | 1)) => Ok(number == 1),
            _ => Err(self.expected("true or false")),
        }
    }

    /// Reads a whole number within a range.
    pub fn integer<T>(&self, range: RangeInclusive<T>) -> Result<T>
    where
        T: TryFrom<i64> + PartialOrd + std::fmt::Display,
    {
        let Value::Integer(number) = self.value else { return Err(self.expected("an integer")) };
        T::try_from(number).ok().filter(|number| range.contains(number)).ok_or_else(|| {
            self.invalid(format!("must be from {} to {}, not {number}", range.start(), range.end()))
        })
    }

    /// Reads a positive number of seconds.
    pub fn seconds(&self) -> Result<Duration> {
        /// Longer than any run, and safe to add to a clock reading.
        const CENTURY: f64 = 100.0 * 365.0 * 86_400.0;

        let seconds = match self.value {
            Value::Integer(seconds) => seconds as f64,
            Value::Float(seconds) => seconds,
            _ => return Err(self.expected("a number of seconds")),
        };
        if seconds > 0.0 && seconds.is_finite() {
            Ok(Duration::from_secs_f64(seconds.min(CENTURY)))
        } else {
            Err(self.invalid(format!("must be a finite number of seconds above 0, not {seconds}")))
        }
    }

    /// Reads a string.
    pub fn text(&self) -> Result<&str> {
        match &self.value {
            Value::Text(text) => Ok(text),
            _ => Err(self.expected("a string")),
        }
    }

    /// Reads a string or bytes.
    pub fn bytes(&self) -> Result<&[u8]> {
        self.value.as_bytes().ok_or_else(|| self.expected("a string"))
    }

    /// Reads a list.
    pub fn list(self) -> Result<Vec<Self>> {
        let Value::List(items) = self.value else { return Err(self.expected("a list")) };
        let items = items.into_iter().enumerate();
        Ok(items.map(|(index, value)| child(&self.path, &index.to_string(), value)).collect())
    }

    /// Reads a list of strings.
    pub fn texts(self) -> Result<Vec<String>> {
        self.list()?.iter().map(|item| item.text().map(str::to_owned)).collect()
    }

    /// Reads a table that may have any keys.
    pub fn open_table(self) -> Result<Table> {
        let Value::Table(entries) = self.value else { return Err(self.expected("a table")) };
        Ok(Table { entries, path: self.path })
    }

    /// Reads a table that may have only the given keys.
    pub fn table(self, known: &[&str]) -> Result<Table> {
        let table = self.open_table()?;
        match table.entries.keys().find(|key| !known.contains(&key.as_str())) {
            None => Ok(table),
            Some(key) => Err(Error {
                path: child(&table.path, key, Value::Null).path,
                ..Cause::UnknownKey(known.iter().map(|&key| key.into()).collect()).into()
            }),
        }
    }
}

/// A table whose keys are taken one by one.
#[derive(Clone, Debug, Default)]
pub struct Table {
    entries: BTreeMap<String, Value>,
    path: Vec<String>,
}

impl Table {
    /// Takes a key, if it is there and not null.
    pub fn take(&mut self, key: &str) -> Option<Arg> {
        let value = self.entries.remove(key).filter(|value| *value != Value::Null)?;
        Some(child(&self.path, key, value))
    }

    /// Takes a key that must be there.
    pub fn require(&mut self, key: &str) -> Result<Arg> {
        self.take(key).ok_or_else(|| match self.path.as_slice() {
            [] => self.invalid(format!("the key `{key}` is missing")),
            _ => self.invalid(format!("lacks the key `{key}`")),
        })
    }

    /// Takes a key, if it is there, and reads it.
    pub fn read<T>(&mut self, key: &str, read: impl FnOnce(Arg) -> Result<T>) -> Result<Option<T>> {
        self.take(key).map(read).transpose()
    }

    /// Takes a boolean that is false when left out.
    pub fn flag(&mut self, key: &str) -> Result<bool> {
        self.take(key).map_or(Ok(false), |arg| arg.bool())
    }

    /// Takes a string, if it is there.
    pub fn text(&mut self, key: &str) -> Result<Option<String>> {
        self.read(key, |arg| arg.text().map(str::to_owned))
    }

    /// Takes a table that may have any keys, and is empty when left out.
    pub fn entries(&mut self, key: &str) -> Result<Vec<(String, Arg)>> {
        Ok(self.read(key, Arg::open_table)?.unwrap_or_default().rest())
    }

    /// The keys that have not been taken.
    pub fn rest(self) -> Vec<(String, Arg)> {
        let entry = |(key, value): (String, Value)| (key.clone(), child(&self.path, &key, value));
        self.entries.into_iter().map(entry).collect()
    }

    /// An error about the table as a whole.
    pub fn invalid(&self, why: impl Into<String>) -> Error {
        invalid(&self.path, why.into())
    }
}

fn child(path: &[String], key: &str, value: Value) -> Arg {
    Arg { value, path: path.iter().cloned().chain([key.to_owned()]).collect() }
}

fn invalid(path: &[String], why: String) -> Error {
    Error { path: path.to_vec(), ..Cause::Invalid(why).into() }
}
