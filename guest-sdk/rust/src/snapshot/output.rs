//! Output that is compared with a snapshot, and how it is written as one.

use std::cell::OnceCell;
use std::ops::Range;

use memchr::memmem;
use provebox_facets::Result;

use super::pattern::{Dialect, escape};
use super::placeholders::{CARRIAGE_RETURN, Placeholders};

/// Some output, by lines. Each redaction is looked for once, if it is needed.
#[derive(Debug)]
pub struct Output<'a> {
    bytes: &'a [u8],
    /// Where each line starts, and where the last one ends.
    offsets: Vec<usize>,
    /// How many lines have their line feed: all, or all but the last.
    ended: usize,
    placeholders: &'a Placeholders,
    /// Where each placeholder could stand, by its index, from left to right and longest first.
    changing: OnceCell<Vec<(Range<usize>, usize)>>,
    /// For each redaction, where it matches.
    spans: Vec<OnceCell<Result<Vec<Range<usize>>>>>,
}

impl<'a> Output<'a> {
    /// Splits output after each line feed.
    pub fn new(bytes: &'a [u8], placeholders: &'a Placeholders) -> Self {
        let mut offsets = vec![0];
        offsets.extend(memchr::memchr_iter(b'\n', bytes).map(|at| at + 1));
        let ended = offsets.len() - 1;
        offsets.extend((offsets.last() != Some(&bytes.len())).then_some(bytes.len()));
        let spans = placeholders.redactions.iter().map(|_| OnceCell::new()).collect();
        Self { bytes, offsets, ended, placeholders, changing: OnceCell::new(), spans }
    }

    /// Output of exactly one line, even if that is empty. It must have no line feed.
    pub fn of_line(line: &'a [u8], placeholders: &'a Placeholders) -> Self {
        Self { offsets: vec![0, line.len()], ..Self::new(line, placeholders) }
    }

    /// Fails if a redaction's regex has given up. Until this is asked, it has matched nowhere.
    pub fn check(&self) -> Result {
        let mut errors = self.spans.iter().filter_map(|spans| spans.get()?.as_ref().err());
        errors.next().cloned().map_or(Ok(()), Err)
    }

    /// All of it as a snapshot with no wildcard.
    pub fn to_snapshot(&self, dialect: Dialect) -> Result<Vec<u8>> {
        let mut text = Vec::new();
        for line in 0..self.lines() {
            self.write(line, dialect, &mut text);
            text.extend(self.is_ended(line).then_some(b'\n'));
        }
        self.check().map(|()| text)
    }

    /// Whether it has a path or a redaction's match, which the next run may not have.
    pub fn has_changing_part(&self) -> Result<bool> {
        let has = !self.changing().is_empty();
        self.check().map(|()| has)
    }

    /// Appends a line as a snapshot has it, with placeholders and without its line feed.
    pub fn write(&self, line: usize, dialect: Dialect, out: &mut Vec<u8>) {
        let Range { start: mut done, end } = self.range(line);
        if dialect.has_wildcards() && self.line(line) == super::ANY_LINES.as_bytes() {
            return out.extend(b"[.]..");
        }
        let parts =
            &self.changing()[self.changing().partition_point(|(span, _)| span.start < done)..];
        for (span, index) in parts.iter().take_while(|(span, _)| span.start < end) {
            if span.start >= done && span.end <= end {
                escape(&self.bytes[done..span.start], dialect, self.placeholders, out);
                let name = self.placeholders.names().nth(*index).unwrap_or_default();
                out.extend([&b"["[..], name.as_bytes(), b"]"].into_iter().flatten());
                done = span.end;
            }
        }
        let has_return = dialect == Dialect::File
            && self.is_ended(line)
            && self.bytes[done..end].ends_with(b"\r");
        escape(&self.bytes[done..end - usize::from(has_return)], dialect, self.placeholders, out);
        if has_return {
            out.extend(format!("[{CARRIAGE_RETURN}]").bytes());
        }
    }

    fn changing(&self) -> &[(Range<usize>, usize)] {
        self.changing.get_or_init(|| {
            let Placeholders { texts, redactions } = self.placeholders;
            let is_path = |(_, (name, text)): &(_, &(&str, Vec<u8>))| {
                *name != CARRIAGE_RETURN && text != b"/"
            };
            let goes_on = |&byte: &u8| byte.is_ascii_alphanumeric() || b"-_".contains(&byte);
            let mut parts = Vec::new();
            for (index, (_, path)) in texts.iter().enumerate().filter(is_path) {
                let spans = memmem::find_iter(self.bytes, path).map(|at| at..at + path.len());
                let whole = spans.filter(|span| !self.bytes.get(span.end).is_some_and(goes_on));
                parts.extend(whole.map(|span| (span, index)));
            }
            for index in 0..redactions.len() {
                parts.extend(
                    self.spans(index).iter().map(|span| (span.clone(), texts.len() + index)),
                );
            }
            parts.sort_by_key(|(span, _)| (span.start, std::cmp::Reverse(span.end)));
            parts
        })
    }

    pub(super) fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    pub(super) fn lines(&self) -> usize {
        self.offsets.len() - 1
    }

    /// Whether a line has its line feed.
    pub(super) fn is_ended(&self, line: usize) -> bool {
        line < self.ended
    }

    /// Where a line is, without its line feed.
    pub(super) fn range(&self, line: usize) -> Range<usize> {
        self.offsets[line]..self.offsets[line + 1] - usize::from(self.is_ended(line))
    }

    pub(super) fn line(&self, line: usize) -> &'a [u8] {
        &self.bytes[self.range(line)]
    }

    /// The matches of a redaction, in order.
    pub(super) fn spans(&self, redaction: usize) -> &[Range<usize>] {
        let find = || self.placeholders.redactions[redaction].1.find_in_lines(self.bytes);
        self.spans[redaction].get_or_init(find).as_deref().unwrap_or_default()
    }

    /// Those that start at this offset or later.
    pub(super) fn spans_from(&self, redaction: usize, offset: usize) -> &[Range<usize>] {
        let spans = self.spans(redaction);
        &spans[spans.partition_point(|span| span.start < offset)..]
    }

    /// Takes these for the matches of each redaction, so that a test needs no host.
    #[cfg(test)]
    pub(super) fn with_spans(self, spans: impl IntoIterator<Item = Vec<Range<usize>>>) -> Self {
        Self { spans: spans.into_iter().map(|spans| Ok(spans).into()).collect(), ..self }
    }
}
