//! What a stream must hold.

use provebox_sdk::{Arg, Check, Content, Info, Regex, Result, Value, diff};

use crate::Complaint;
use crate::binmode::Stream;

const KEYS: &[&str] = &["equals", "file", "hex", "contains", "regex", "json", "not", "any"];

/// Conditions that must all hold, and the key of each. There are none in `{ any = true }`.
pub struct Matcher(Vec<Condition>, Vec<&'static str>);

enum Condition {
    Equals(Content),
    Contains(String),
    Regex(Regex),
    Json(Check),
    Not(Matcher),
}

impl Matcher {
    pub fn parse(arg: Arg) -> Result<Self> {
        match arg.value() {
            Value::Text(_) | Value::Bytes(_) => {
                Ok(Self(vec![Condition::Equals(Content::parse(arg)?)], vec!["equals"]))
            }
            Value::Table(keys) if keys.values().all(|value| *value == Value::Null) => {
                Err(arg.invalid("is empty; to accept anything, write { any = true }"))
            }
            Value::Table(_) => {
                let mut table = arg.table(KEYS)?;
                if let Some(any) = table.take("any")
                    && !any.bool()?
                {
                    return Err(any.invalid("can only be true; to expect nothing, write \"\""));
                }
                let conditions = [
                    table.read("equals", |arg| Content::parse(arg).map(Condition::Equals))?,
                    table.read("file", |arg| Content::file(&arg).map(Condition::Equals))?,
                    table.read("hex", |arg| {
                        Ok(Condition::Equals(Content::Bytes(Content::hex(&arg)?)))
                    })?,
                    table.text("contains")?.map(Condition::Contains),
                    table.read("regex", |arg| Regex::parse(&arg).map(Condition::Regex))?,
                    table.read("json", |arg| json(arg).map(Condition::Json))?,
                    table.read("not", |arg| Self::parse(arg).map(Condition::Not))?,
                ];
                let (conditions, keys) = conditions
                    .into_iter()
                    .zip(KEYS)
                    .filter_map(|(condition, key)| Some((condition?, *key)))
                    .unzip();
                Ok(Self(conditions, keys))
            }
            _ => Err(arg.expected("a string or a table such as { contains = \"text\" }")),
        }
    }

    /// Fails with an error if a regex gives up, or a file under `not` cannot be read.
    pub fn check(&self, got: &Stream) -> Result<Complaint> {
        // Said first, because `not` would turn a failure to decode into a pass.
        if let Some(encoding) = got.undecodable_as()
            && self.reads_text()
        {
            return Ok(Some(vec![diff::excerpt(
                &format!("expected valid {encoding}, got"),
                got.bytes(),
            )]));
        }
        let (mut complaint, mut show_output) = (Vec::new(), false);
        for condition in &self.0 {
            if let Condition::Equals(content) = condition {
                complaint.extend(match operands(content, got) {
                    Ok((expected, got)) => (expected != got).then(|| diff::between(&expected, got)),
                    Err(unreadable) => Some(Info::diag(unreadable.to_string())),
                });
            } else if let Condition::Json(check) = condition {
                complaint.extend(json_difference(check, got)?);
            } else if !condition.holds(got)? {
                complaint.push(Info::diag(format!("expected it to {}", condition.describe())));
                show_output = true;
            }
        }
        complaint.extend(show_output.then(|| diff::excerpt("got", got.readable())));
        Ok(Some(complaint).filter(|complaint| !complaint.is_empty()))
    }

    /// The keys whose conditions do not hold.
    pub fn failing(&self, got: &Stream) -> impl Iterator<Item = &'static str> {
        let holds = |condition: &Condition| {
            condition.holds(got) == Ok(true)
                && !(condition.reads_text() && got.undecodable_as().is_some())
        };
        self.1
            .iter()
            .zip(&self.0)
            .filter(move |(_, condition)| !holds(condition))
            .map(|(key, _)| *key)
    }

    fn reads_text(&self) -> bool {
        self.0.iter().any(Condition::reads_text)
    }
}

impl Condition {
    fn reads_text(&self) -> bool {
        match self {
            Self::Equals(content) => matches!(content, Content::Text(_)),
            Self::Contains(_) | Self::Regex(_) | Self::Json(_) => true,
            Self::Not(matcher) => matcher.reads_text(),
        }
    }

    fn holds(&self, got: &Stream) -> Result<bool> {
        Ok(match self {
            Self::Equals(content) => {
                operands(content, got).map(|(expected, got)| expected == got)?
            }
            Self::Contains(text) => memchr::memmem::find(got.readable(), text.as_bytes()).is_some(),
            Self::Regex(regex) => regex.find(got.readable())?.is_some(),
            Self::Json(check) => json_difference(check, got)?.is_none(),
            Self::Not(Matcher(conditions, _)) => {
                let held = conditions.iter().map(|condition| condition.holds(got));
                held.collect::<Result<Vec<_>>>()?.contains(&false)
            }
        })
    }

    /// Completes "expected it to …".
    fn describe(&self) -> String {
        match self {
            Self::Equals(Content::Text(text)) => format!("equal {}", quoted(text)),
            Self::Equals(Content::Bytes(bytes)) => format!("equal the {} bytes given", bytes.len()),
            Self::Equals(Content::File(path)) => format!("equal the file {path}"),
            Self::Contains(text) => format!("contain {}", quoted(text)),
            Self::Regex(regex) => format!("match {regex}"),
            Self::Json(_) => "be the JSON given".into(),
            Self::Not(Matcher(conditions, _)) if conditions.is_empty() => "not be anything".into(),
            Self::Not(Matcher(conditions, _)) => {
                let each: Vec<_> = conditions.iter().map(Self::describe).collect();
                format!("not {}", each.join(" and also "))
            }
        }
    }
}

/// Text is compared with the decoded stream; bytes and files with the stream as it came.
fn operands<'a>(expected: &Content, got: &'a Stream) -> Result<(Vec<u8>, &'a [u8])> {
    let got = if matches!(expected, Content::Text(_)) { got.readable() } else { got.bytes() };
    Ok((expected.clone().into_bytes()?, got))
}

/// A string is JSON text, since TOML has no null; anything else is the data itself.
fn json(arg: Arg) -> Result<Check> {
    match arg.value() {
        Value::Text(text) => Value::from_json(text)
            .map(Check::from)
            .map_err(|error| arg.invalid(format!("is not valid JSON: {error}"))),
        _ => Ok(arg.into_value().into()),
    }
}

fn json_difference(check: &Check, got: &Stream) -> Result<Option<Info>> {
    match Value::from_json(got.readable()) {
        Ok(data) => check.differences(&data, true),
        Err(error) => {
            Ok(Some(diff::excerpt(&format!("expected JSON ({error}), got"), got.readable())))
        }
    }
}

pub fn quoted(text: &str) -> String {
    let shown = &text[..text.floor_char_boundary(500)];
    format!("{shown:?}{}", if shown.len() < text.len() { "…" } else { "" })
}
