//! What a stream must hold.

use std::borrow::Cow;

use provebox_sdk::snapshot::Dialect;
use provebox_sdk::{Arg, Check, Content, Info, Regex, Result, Value, diff};

use crate::binmode::Stream;
use crate::snapshot::{self, Vocabulary};

const CONDITIONS: [&str; 8] =
    ["equals", "file", "hex", "contains", "regex", "json", "not", "snapshot"];
const FLAGS: [&str; 3] = ["any", "unordered", "strip_ansi"];

pub struct Matcher {
    /// Each with its key. All must hold. There are none in `{ any = true }`.
    conditions: Vec<(&'static str, Condition)>,
    strips_ansi: bool,
}

/// Why something is not as expected.
#[derive(Default)]
pub struct Finding {
    pub complaint: Vec<Info>,
    /// The keys of the conditions that do not hold.
    pub failing: Vec<&'static str>,
    /// What a runner needs in order to accept it, or null.
    pub seen: Value,
}

impl From<Info> for Finding {
    fn from(why: Info) -> Self {
        Self { complaint: vec![why], ..Self::default() }
    }
}

/// Checks streams for one command.
#[derive(Clone, Copy)]
pub struct Judge<'a> {
    pub vocabulary: &'a Vocabulary,
    /// Whether the caller wants to know what was seen.
    pub revises: bool,
}

impl Judge<'_> {
    pub fn check(self, matcher: &Matcher, got: &Stream) -> Result<Option<Finding>> {
        let got = matcher.view(got);
        let Some((finding, revised)) = matcher.examine(&got)? else { return Ok(None) };
        let is_in_file =
            |(_, it): &(_, Condition)| matches!(it, Condition::Equals(Content::File(_)));
        let dialect =
            if matcher.conditions.iter().any(is_in_file) { Dialect::File } else { Dialect::Inline };
        self.with_seen(finding, &got, revised, dialect).map(Some)
    }

    /// Adds the output, and the text of a snapshot for it if it had one or should get one.
    pub fn with_seen(
        self,
        finding: Finding,
        got: &Stream,
        revised: Option<Vec<u8>>,
        dialect: Dialect,
    ) -> Result<Finding> {
        if !self.revises {
            return Ok(finding);
        }
        let snapshot = match revised {
            None if !finding.failing.contains(&"snapshot") => {
                snapshot::if_changing(got.readable(), dialect, self.vocabulary)?
            }
            revised => revised,
        };
        let seen = Value::table([
            ("output", Value::from(got.clone())),
            ("failing", Value::list(finding.failing.iter().copied())),
            ("snapshot", snapshot.into()),
        ]);
        Ok(Finding { seen, ..finding })
    }
}

enum Condition {
    Equals(Content),
    Contains(String),
    Regex(Regex),
    Json(Check),
    Not(Matcher),
    Snapshot(snapshot::Expected),
}

impl Matcher {
    pub fn parse(arg: Arg, vocabulary: &Vocabulary) -> Result<Self> {
        let mut table = match arg.value() {
            Value::Text(_) | Value::Bytes(_) => {
                let conditions = vec![("equals", Condition::Equals(Content::parse(arg)?))];
                return Ok(Self { conditions, strips_ansi: false });
            }
            Value::Table(_) => arg.table(&[&CONDITIONS[..], &FLAGS].concat())?,
            _ => return Err(arg.expected("a string or a table such as { contains = \"text\" }")),
        };
        let (any, unordered) = (table.take("any"), table.take("unordered"));
        if let Some(any) = &any
            && !any.bool()?
        {
            return Err(any.invalid("can only be true; to expect nothing, write \"\""));
        }
        let is_ordered = !unordered.as_ref().map_or(Ok(false), Arg::bool)?;
        let snapshot = |arg| snapshot::Expected::parse(arg, is_ordered, vocabulary);
        let conditions = [
            table.read("equals", |arg| Content::parse(arg).map(Condition::Equals))?,
            table.read("file", |arg| Content::file(&arg).map(Condition::Equals))?,
            table.read("hex", |arg| Ok(Condition::Equals(Content::Bytes(Content::hex(&arg)?))))?,
            table.text("contains")?.map(Condition::Contains),
            table.read("regex", |arg| Regex::parse(&arg).map(Condition::Regex))?,
            table.read("json", |arg| json(arg).map(Condition::Json))?,
            table.read("not", |arg| Self::parse(arg, vocabulary).map(Condition::Not))?,
            table.read("snapshot", |arg| snapshot(arg).map(Condition::Snapshot))?,
        ];
        let given = CONDITIONS.into_iter().zip(conditions).filter_map(|(key, it)| Some((key, it?)));
        let matcher = Self { conditions: given.collect(), strips_ansi: table.flag("strip_ansi")? };
        match unordered {
            Some(flag) if !matcher.conditions.iter().any(|(key, _)| *key == "snapshot") => {
                Err(flag.invalid("goes with `snapshot` only"))
            }
            _ if matcher.conditions.is_empty() && any.is_none() => {
                let state = if matcher.strips_ansi { "has nothing to check" } else { "is empty" };
                Err(table.invalid(format!("{state}; to accept anything, write {{ any = true }}")))
            }
            _ => Ok(matcher),
        }
    }

    /// Fails with an error if a regex gives up, or a file cannot be read.
    pub fn holds(&self, got: &Stream) -> Result<bool> {
        let got = self.view(got);
        let held = self.conditions.iter().map(|(_, condition)| condition.holds(&got));
        Ok(!held.collect::<Result<Vec<_>>>()?.contains(&false))
    }

    fn view<'a>(&self, got: &'a Stream) -> Cow<'a, Stream> {
        if self.strips_ansi { Cow::Owned(got.without_ansi()) } else { Cow::Borrowed(got) }
    }

    /// What is wrong, and a new text for the snapshot if that would put it right.
    fn examine(&self, got: &Stream) -> Result<Option<(Finding, Option<Vec<u8>>)>> {
        let (mut finding, mut revised, mut shows_output) = (Finding::default(), None, false);
        for (key, condition) in &self.conditions {
            let complaint = match (condition, got.undecodable_as()) {
                // This comes first, because `not` would turn a failure to decode into a pass.
                (_, Some(encoding)) if condition.reads_text() => {
                    finding.complaint.clear();
                    vec![diff::excerpt(&format!("expected valid {encoding}, got"), got.bytes())]
                }
                (Condition::Equals(content), _) => Vec::from_iter(match operands(content, got) {
                    Ok((expected, got)) => (expected != got).then(|| diff::between(&expected, got)),
                    Err(unreadable) => Some(Info::diag(unreadable.to_string())),
                }),
                (Condition::Json(check), _) => Vec::from_iter(json_difference(check, got)?),
                (Condition::Snapshot(expected), _) => match expected.compare(got.readable())? {
                    Some(mismatch) => {
                        revised = Some(mismatch.revised)
                            .filter(|it| expected.would_match(it, got.readable()));
                        mismatch.complaint
                    }
                    None => continue,
                },
                _ if condition.holds(got)? => continue,
                _ => {
                    shows_output = true;
                    vec![Info::diag(format!("expected it to {}", condition.describe()))]
                }
            };
            finding.failing.extend((!complaint.is_empty()).then_some(*key));
            finding.complaint.extend(complaint);
        }
        finding.complaint.extend(shows_output.then(|| diff::excerpt("got", got.readable())));
        Ok((!finding.failing.is_empty()).then_some((finding, revised)))
    }

    fn reads_text(&self) -> bool {
        self.conditions.iter().any(|(_, condition)| condition.reads_text())
    }
}

impl Condition {
    fn reads_text(&self) -> bool {
        match self {
            Self::Equals(content) => matches!(content, Content::Text(_)),
            Self::Contains(_) | Self::Regex(_) | Self::Json(_) | Self::Snapshot(_) => true,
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
            Self::Not(matcher) => !matcher.holds(got)?,
            Self::Snapshot(expected) => expected.matches(got.readable())?,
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
            Self::Snapshot(_) => "match the snapshot given".into(),
            Self::Json(_) => "be the JSON given".into(),
            Self::Not(Matcher { conditions, .. }) if conditions.is_empty() => {
                "not be anything".into()
            }
            Self::Not(Matcher { conditions, .. }) => {
                let each: Vec<_> = conditions.iter().map(|(_, it)| it.describe()).collect();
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
