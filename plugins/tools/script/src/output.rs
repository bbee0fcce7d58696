//! Checks on what the latest script or program wrote.

use std::cell::RefCell;

use provebox_sdk::{Arg, Error, Info, Regex, Result, diff};

use crate::Kind;

pub type Streams = [Vec<u8>; 2];

thread_local! {
    /// By kind.
    static LATEST: RefCell<[Option<Streams>; 2]> = RefCell::default();
}

/// `None` is for a run that left nothing to check.
pub fn remember(kind: Kind, streams: Option<Streams>) {
    LATEST.with_borrow_mut(|latest| latest[kind as usize] = streams);
}

pub struct OutputCheck {
    kind: Kind,
    stream: usize,
    expected: Expected,
    negated: bool,
}

enum Expected {
    Bytes(Vec<u8>),
    Regex(Regex),
}

impl OutputCheck {
    pub fn parse(kind: Kind, stream: usize, regex: bool, negated: bool, arg: &Arg) -> Result<Self> {
        let expected = if regex {
            Expected::Regex(Regex::parse(arg)?)
        } else {
            Expected::Bytes(arg.bytes()?.into())
        };
        Ok(Self { kind, stream, expected, negated })
    }

    /// Why it fails; nothing if it holds.
    pub fn run(&self) -> Result<Vec<Info>> {
        let latest = LATEST
            .with_borrow(|latest| Some(latest[self.kind as usize].as_ref()?[self.stream].clone()));
        let got =
            latest.ok_or_else(|| Error::failed(format!("no {} has run yet", self.kind.word())))?;
        let not = if self.negated { "not " } else { "" };
        let complaint = match &self.expected {
            Expected::Bytes(bytes) if (*bytes == got) != self.negated => None,
            Expected::Bytes(_) if self.negated => {
                Some(diff::excerpt("expected anything but", &got))
            }
            Expected::Bytes(bytes) => Some(diff::between(bytes, &got)),
            Expected::Regex(regex) if regex.find(&got)?.is_some() != self.negated => None,
            Expected::Regex(regex) => {
                Some(diff::excerpt(&format!("expected it {not}to match {regex}, got"), &got))
            }
        };
        Ok(complaint.into_iter().collect())
    }
}
