//! One line of a snapshot.
//!
//! The wildcards cut it into segments. A segment matches in at most one way from a given place,
//! and one that starts further left also ends further left. So taking each at its first match
//! finds a way whenever there is one, and nothing has to be tried twice.

use std::fmt;
use std::ops::Range;

use memchr::memmem;
use provebox_facets::text::{check_redaction_name, nearest};

use super::output::Output;
use super::placeholders::Placeholders;

const ANY_TEXT: &str = "..";
/// A name of more letters is plain text.
const LONGEST_NAME: usize = 64;

/// Where a snapshot is written, which decides what is special in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// In a test.
    Inline,
    /// In a file of its own, where CRLF is a line end. A carriage return is written `[CR]` there.
    File,
    /// In a tree, where a name that is not a placeholder is plain text.
    Tree,
    /// In a format with wildcards of its own. Only the known placeholders are special.
    Placeholders,
}

impl Dialect {
    pub(super) fn has_wildcards(self) -> bool {
        self != Self::Placeholders
    }

    fn refuses_unknown_names(self) -> bool {
        matches!(self, Self::Inline | Self::File)
    }
}

/// A name in brackets that stands for nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownPlaceholder {
    /// The line of the snapshot, from 1.
    pub line: u32,
    pub(super) name: String,
    pub(super) nearest: Option<String>,
}

impl fmt::Display for UnknownPlaceholder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, nearest, .. } = self;
        write!(f, "the unknown placeholder `[{name}]`; ")?;
        match nearest {
            Some(nearest) => write!(f, "did you mean `[{nearest}]`?"),
            None => write!(f, "add it to `redact`, or write `[[]{name}]` for that very text"),
        }
    }
}

/// One line of a snapshot, without its line feed.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pattern {
    /// What lies between the wildcards. There is at least one.
    segments: Vec<Segment>,
    has_placeholder: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Segment(Vec<Part>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Part {
    Text(Vec<u8>),
    /// A match of the redaction with this index.
    Redacted(usize),
}

/// What a pair of brackets means.
enum Token<'a> {
    Wildcard,
    Escape(&'a [u8]),
    Placeholder(Part),
    Unknown(&'a str),
}

/// The token that this text starts with, and its length.
fn token<'a>(text: &'a [u8], dialect: Dialect, known: &Placeholders) -> Option<(Token<'a>, usize)> {
    let inside = text.strip_prefix(b"[")?;
    let length = inside.iter().take(LONGEST_NAME + 1).position(|&byte| byte == b']')?;
    let name = str::from_utf8(&inside[..length]).ok()?;
    let token = match name {
        ANY_TEXT if dialect.has_wildcards() => Token::Wildcard,
        "[" | "." if dialect.has_wildcards() => Token::Escape(name.as_bytes()),
        _ => {
            let text = known.texts.iter().find(|(known, _)| *known == name);
            let redaction = || known.redactions.iter().position(|(known, _)| known == name);
            match text.map(|(_, text)| Part::Text(text.clone())).or(redaction().map(Part::Redacted))
            {
                Some(part) => Token::Placeholder(part),
                // One letter is too common in real output, as in `[Y]es`.
                None if dialect.refuses_unknown_names() && name.len() > 1 => {
                    check_redaction_name(name).ok().map(|()| Token::Unknown(name))?
                }
                None => return None,
            }
        }
    };
    Some((token, length + 2))
}

/// Appends plain text, so that none of it is read as a token.
pub(super) fn escape(text: &[u8], dialect: Dialect, known: &Placeholders, out: &mut Vec<u8>) {
    let mut done = 0;
    for at in memchr::memchr_iter(b'[', text) {
        if dialect.has_wildcards() && token(&text[at..], dialect, known).is_some() {
            out.extend_from_slice(&text[done..at]);
            out.extend(b"[[]");
            done = at + 1;
        }
    }
    out.extend_from_slice(&text[done..]);
}

impl Pattern {
    /// Reads a line.
    pub fn parse(
        line: &str,
        dialect: Dialect,
        known: &Placeholders,
    ) -> Result<Self, UnknownPlaceholder> {
        let (mut segments, mut current) = (Vec::new(), Segment::default());
        let (mut rest, mut has_placeholder) = (line.as_bytes(), false);
        while !rest.is_empty() {
            let plain = || {
                let length = memchr::memchr(b'[', &rest[1..]).map_or(rest.len(), |at| at + 1);
                (Token::Escape(&rest[..length]), length)
            };
            let (token, length) = token(rest, dialect, known).unwrap_or_else(plain);
            match token {
                Token::Wildcard if current.0.is_empty() && !segments.is_empty() => {}
                Token::Wildcard => segments.push(std::mem::take(&mut current)),
                Token::Escape(text) => current.push(Part::Text(text.into())),
                Token::Placeholder(part) => {
                    has_placeholder = true;
                    current.push(part);
                }
                Token::Unknown(name) => {
                    let names: Vec<_> = known.names().filter(|name| name.len() > 2).collect();
                    let nearest = nearest(name, &names).map(String::from);
                    return Err(UnknownPlaceholder { line: 1, name: name.into(), nearest });
                }
            }
            rest = &rest[length..];
        }
        segments.push(current);
        Ok(Self { segments, has_placeholder })
    }

    /// Whether it has a placeholder.
    pub fn has_placeholder(&self) -> bool {
        self.has_placeholder
    }

    pub(super) fn has_wildcard(&self) -> bool {
        self.segments.len() > 1
    }

    /// The one line that it matches, if there is only one.
    pub(super) fn as_text(&self) -> Option<&[u8]> {
        match &self.segments[..] {
            [Segment(parts)] => match &parts[..] {
                [] => Some(b""),
                [Part::Text(text)] => Some(text),
                _ => None,
            },
            _ => None,
        }
    }

    /// Pieces of text that a matching line must have.
    pub(super) fn texts(&self) -> impl Iterator<Item = &[u8]> {
        let parts = self.segments.iter().flat_map(|segment| &segment.0);
        parts.filter_map(|part| if let Part::Text(text) = part { Some(&text[..]) } else { None })
    }

    /// Whether the line with this index matches.
    pub fn matches(&self, output: &Output<'_>, line: usize) -> bool {
        let line = output.range(line);
        match &self.segments[..] {
            [first, middle @ .., last] => {
                let between = || {
                    let start = end_of(&first.0, output, line.clone())?;
                    let end = start_of(&last.0, output, start..line.end)?;
                    middle.iter().try_fold(start, |at, segment| segment.find(output, at..end))
                };
                between().is_some()
            }
            whole => end_of(&whole[0].0, output, line.clone()) == Some(line.end),
        }
    }
}

impl Segment {
    fn push(&mut self, part: Part) {
        match (self.0.last_mut(), part) {
            (Some(Part::Text(text)), Part::Text(more)) => text.extend(more),
            (_, part) => self.0.push(part),
        }
    }

    /// Where its first match in this range ends. It is looked for by its longest text, which is
    /// likely to be its rarest.
    fn find(&self, output: &Output<'_>, Range { start, end }: Range<usize>) -> Option<usize> {
        let length = |part: &Part| if let Part::Text(text) = part { text.len() } else { 0 };
        let key = (0..self.0.len()).max_by_key(|&index| length(&self.0[index]))?;
        let ((before, rest), mut at) = (self.0.split_at(key), start);
        loop {
            let unread = output.bytes().get(at..end)?;
            at = match &rest[0] {
                Part::Text(text) if text.len() > unread.len() => return None,
                Part::Text(text) if unread.starts_with(text) => at,
                Part::Text(text) => at + memmem::find(unread, text)?,
                Part::Redacted(index) => {
                    Some(output.spans_from(*index, at).first()?.start).filter(|&it| it < end)?
                }
            };
            if let Some(found) =
                start_of(before, output, start..at).and_then(|_| end_of(rest, output, at..end))
            {
                return Some(found);
            }
            at += 1;
        }
    }
}

/// Where these parts end, if they match at the start of the range.
fn end_of(
    parts: &[Part],
    output: &Output<'_>,
    Range { start, end }: Range<usize>,
) -> Option<usize> {
    parts.iter().try_fold(start, |at, part| match part {
        Part::Text(text) => output.bytes()[at..end].starts_with(text).then(|| at + text.len()),
        Part::Redacted(index) => {
            let span = output.spans_from(*index, at).first()?;
            (span.start == at && span.end <= end).then_some(span.end)
        }
    })
}

/// Where these parts start, if they match at the end of the range.
fn start_of(
    parts: &[Part],
    output: &Output<'_>,
    Range { start, end }: Range<usize>,
) -> Option<usize> {
    parts.iter().try_rfold(end, |at, part| match part {
        Part::Text(text) => output.bytes()[start..at].ends_with(text).then(|| at - text.len()),
        Part::Redacted(index) => {
            let spans = output.spans(*index);
            let span = &spans[spans.binary_search_by_key(&at, |span| span.end).ok()?];
            (span.start >= start).then_some(span.start)
        }
    })
}
