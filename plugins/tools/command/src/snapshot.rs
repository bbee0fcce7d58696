//! The `snapshot` condition of a matcher.

use std::cell::OnceCell;
use std::rc::Rc;

use provebox_sdk::snapshot::{Dialect, Mismatch, Output, Placeholders, Redactions, Snapshot};
use provebox_sdk::{Arg, Content, Error, Info, Result, Value, requests, saved};

/// The placeholders of one command. Most commands need none, so they are gathered on demand.
#[derive(Default)]
pub struct Vocabulary {
    own: Redactions,
    all: OnceCell<Rc<Placeholders>>,
}

impl Vocabulary {
    pub fn new(own: Redactions) -> Self {
        Self { own, all: OnceCell::new() }
    }

    pub fn placeholders(&self) -> &Rc<Placeholders> {
        self.all.get_or_init(|| Placeholders::new(&self.own).into())
    }
}

pub struct Expected {
    source: Source,
    is_ordered: bool,
    placeholders: Rc<Placeholders>,
}

enum Source {
    Inline(Snapshot),
    /// Relative to the test file. It is read when it is needed, and `--update` may create it.
    File(String),
}

impl Expected {
    pub fn parse(arg: Arg, is_ordered: bool, vocabulary: &Vocabulary) -> Result<Self> {
        let placeholders = vocabulary.placeholders().clone();
        let source = match arg.value() {
            Value::Text(text) => Snapshot::parse(text, Dialect::Inline, &placeholders)
                .map(Source::Inline)
                .map_err(|error| arg.invalid(format!("has in its line {} {error}", error.line)))?,
            Value::Table(_) => {
                let path = arg.table(&["file"])?.require("file")?;
                Content::file(&path).and(path.text().map(|path| Source::File(path.into())))?
            }
            _ => return Err(arg.expected("a string or { file = … }")),
        };
        Ok(Self { source, is_ordered, placeholders })
    }

    /// An error means that the snapshot's own file is missing or wrong.
    pub fn matches(&self, got: &[u8]) -> Result<bool> {
        let output = Output::new(got, &self.placeholders);
        match &self.source {
            Source::Inline(snapshot) => snapshot.matches(&output, self.is_ordered),
            Source::File(path) => {
                self.decode(path, &read(path)?)?.matches(&output, self.is_ordered)
            }
        }
    }

    /// A file that is not there is a mismatch, so that `--update` can write it.
    pub fn compare(&self, got: &[u8]) -> Result<Option<Mismatch>> {
        let output = Output::new(got, &self.placeholders);
        match &self.source {
            Source::Inline(snapshot) => snapshot.compare(&output, self.is_ordered),
            Source::File(path) => match read(path) {
                Ok(bytes) => self.decode(path, &bytes)?.compare(&output, self.is_ordered),
                Err(why) => {
                    let revised = output.to_snapshot(Dialect::File)?;
                    Ok(Some(Mismatch { revised, complaint: vec![Info::diag(why.to_string())] }))
                }
            },
        }
    }

    /// Whether the output would match this new text of the snapshot. Unless the text is going to be
    /// written, the usual reason why not is all that is worth looking for.
    pub fn would_match(&self, revised: &[u8], got: &[u8]) -> bool {
        if !requests::is_updating() {
            return str::from_utf8(revised).is_ok();
        }
        let snapshot = match &self.source {
            Source::File(path) => self.decode(path, revised).ok(),
            Source::Inline(_) => (str::from_utf8(revised).ok())
                .and_then(|text| Snapshot::parse(text, Dialect::Inline, &self.placeholders).ok()),
        };
        let output = Output::new(got, &self.placeholders);
        snapshot.is_some_and(|snapshot| snapshot.matches(&output, self.is_ordered) == Ok(true))
    }

    fn decode(&self, path: &str, bytes: &[u8]) -> Result<Snapshot> {
        let text =
            saved::text(bytes).map_err(|it| Error::failed(format!("{path}:{}: {it}", it.line)))?;
        Snapshot::parse(&text, Dialect::File, &self.placeholders)
            .map_err(|error| Error::failed(format!("{path}:{}: it has {error}", error.line)))
    }
}

fn read(path: &str) -> Result<Vec<u8>> {
    Content::File(path.into()).into_bytes()
}

/// The output as a new snapshot, if it has anything that a placeholder stands for.
pub fn if_changing(
    got: &[u8],
    dialect: Dialect,
    vocabulary: &Vocabulary,
) -> Result<Option<Vec<u8>>> {
    let output = Output::new(got, vocabulary.placeholders());
    let is_needed = str::from_utf8(got).is_ok() && output.has_changing_part()?;
    is_needed.then(|| output.to_snapshot(dialect)).transpose()
}
