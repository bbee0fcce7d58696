//! The lines of a text, each with its place.

/// One line of a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Line<'a> {
    /// Counted from 1.
    pub number: u32,
    /// Without its line feed.
    pub text: &'a str,
    /// The offset of its first byte.
    pub start: usize,
    /// The offset after its line feed.
    pub end: usize,
}

/// Splits a text at its line feeds.
///
/// ```
/// let last = provebox_text::lines("a\nbc\n").last().unwrap();
/// assert_eq!((last.number, last.text, last.start..last.end), (2, "bc", 2..5));
/// ```
pub fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let mut end = 0;
    (1..).zip(text.split_inclusive('\n')).map(move |(number, line)| {
        let start = end;
        end += line.len();
        Line { number, text: line.strip_suffix('\n').unwrap_or(line), start, end }
    })
}
