//! Code fences as trycmd and scrut read them, which is simpler than CommonMark.
//!
//! A fence opens with three or more backticks at the very start of a line. It closes at the next
//! line that starts with as many. Lists, quotes and HTML mean nothing.
//!
//! ```
//! let markdown = "````md\n```sh\n```\n````\nProse.\n```scrut {timeout: 1s}\n```\n";
//! assert_eq!(Vec::from_iter(provebox_text::fences::languages(markdown)), ["md", "scrut"]);
//! ```

use crate::{Line, lines};

const SHORTEST: &str = "```";

/// When a line of nothing but backticks opens a fence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bare {
    /// If it has three or more, as under trycmd.
    ThreeOrMore,
    /// If it has just three, as under scrut.
    Three,
}

/// The two parts of a line that opens a fence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Opening<'a> {
    /// The backticks, with which the closing line starts too.
    pub ticks: &'a str,
    /// The rest of the line, with any white space.
    pub info: &'a str,
}

impl<'a> Opening<'a> {
    /// `None` if the line opens no fence.
    pub fn of(line: &'a str, bare: Bare) -> Option<Self> {
        let info = line.strip_prefix(SHORTEST)?.trim_start_matches('`');
        let ticks = &line[..line.len() - info.len()];
        if bare == Bare::Three && info.is_empty() && ticks != SHORTEST {
            return None;
        }
        Some(Self { ticks, info })
    }
}

/// A fence, and what it holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fence<'a> {
    /// The number of the line that opens it.
    pub line: u32,
    /// What that line says.
    pub opening: Opening<'a>,
    /// The lines inside it.
    pub body: Vec<Line<'a>>,
    /// If not, its body runs to the end of the text.
    pub is_closed: bool,
}

/// A part of a document.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Block<'a> {
    /// A line outside all fences.
    Prose(Line<'a>),
    /// A fence that is not inside another.
    Fence(Fence<'a>),
}

/// Divides these lines into fences and prose.
pub fn blocks<'a>(
    lines: impl IntoIterator<Item = Line<'a>>,
    bare: Bare,
) -> impl Iterator<Item = Block<'a>> {
    let mut lines = lines.into_iter().peekable();
    std::iter::from_fn(move || {
        let first = lines.next()?;
        let Some(opening) = Opening::of(first.text, bare) else { return Some(Block::Prose(first)) };
        let mut body = Vec::new();
        while let Some(line) = lines.next_if(|line| !line.text.starts_with(opening.ticks)) {
            body.push(line);
        }
        let is_closed = lines.next().is_some();
        Some(Block::Fence(Fence { line: first.number, opening, body, is_closed }))
    })
}

/// The language of each fence, which is empty if it has none.
pub fn languages(markdown: &str) -> impl Iterator<Item = &str> {
    blocks(lines(markdown), Bare::ThreeOrMore).filter_map(|block| match block {
        Block::Fence(fence) => fence.opening.info.split([' ', '{', ',', '\r']).next(),
        Block::Prose(_) => None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// For each fence, its line, the number of lines in it, and whether it is closed.
    fn outline(text: &str, bare: Bare) -> Vec<(u32, usize, bool)> {
        let fence = |block| match block {
            Block::Fence(Fence { line, body, is_closed, .. }) => {
                Some((line, body.len(), is_closed))
            }
            Block::Prose(_) => None,
        };
        blocks(lines(text), bare).filter_map(fence).collect()
    }

    #[test]
    fn a_fence_inside_another_is_only_text() {
        let text = "````md\n```a\n```\n````\n ```b\n```c {d}\n```\n```\n```e\n```f\r\n";
        assert_eq!(Vec::from_iter(languages(text)), ["md", "c", "", "f"]);
    }

    #[test]
    fn a_long_row_of_backticks_opens_a_fence_by_one_rule_only() {
        let text = "````\n```a\nb\n```\n";
        assert_eq!(outline(text, Bare::ThreeOrMore), [(1, 3, false)]);
        assert_eq!(outline(text, Bare::Three), [(2, 1, true)]);
    }
}
