//! One line of output, made visible.

use provebox_facets::text::{is_active, push_symbol};

/// The most bytes shown of a line.
const WIDTH: usize = 200;
/// How many of those come before the place of interest in a longer line.
const LEAD: usize = 40;

/// A line, with its line feed if it has one.
pub struct Line<'a> {
    bytes: &'a [u8],
    /// The offset that must be in view.
    focus: usize,
    /// Whether to mark characters that could pass for others.
    exact: bool,
    /// Whether the end of a long line is shown too.
    with_end: bool,
}

impl<'a> Line<'a> {
    pub fn context(bytes: &'a [u8]) -> Self {
        Self { bytes, focus: 0, exact: false, with_end: false }
    }

    pub fn changed(bytes: &'a [u8], focus: usize) -> Self {
        Self { bytes, focus, exact: true, with_end: false }
    }

    pub fn excerpt(bytes: &'a [u8]) -> Self {
        Self { with_end: true, ..Self::context(bytes) }
    }

    pub fn push_to(&self, out: &mut String, sign: &str) {
        let body = self.bytes.strip_suffix(b"\n").unwrap_or(self.bytes);
        let start = if self.focus + LEAD > WIDTH && body.len() > WIDTH {
            boundary(body, self.focus - LEAD)
        } else {
            0
        };
        let end = boundary(body, start + WIDTH);
        let shown = &body[start..end];
        let marks_spaces = self.exact && end == body.len();
        let spaces = shown.iter().rev().take_while(|&&b| marks_spaces && b == b' ').count();

        out.push_str(sign);
        out.extend((start > 0).then_some('…'));
        self.push_visible(out, &shown[..shown.len() - spaces]);
        out.extend(std::iter::repeat_n('␠', spaces));
        let resume = if self.with_end {
            boundary(body, body.len().saturating_sub(WIDTH))
        } else {
            body.len()
        };
        out.extend((end < resume).then_some('…'));
        self.push_visible(out, &body[resume.max(end)..]);
        out.push('\n');
        if body.len() == self.bytes.len() {
            out.push_str("\\ no newline at the end\n");
        }
    }

    fn push_visible(&self, out: &mut String, bytes: &[u8]) {
        for chunk in bytes.utf8_chunks() {
            for c in chunk.valid().chars() {
                if (is_active(c) && c != '\t') || (self.exact && is_deceptive(c)) {
                    push_symbol(out, c);
                } else {
                    out.push(c);
                }
            }
            out.extend(chunk.invalid().iter().map(|byte| format!("⟨{byte:02X}⟩")));
        }
    }
}

/// The nearest offset at or before `offset` that does not split a character.
fn boundary(bytes: &[u8], offset: usize) -> usize {
    let continues = |&at: &usize| bytes.get(at).is_some_and(|byte| byte & 0xC0 == 0x80);
    let offset = offset.min(bytes.len());
    (offset.saturating_sub(3)..=offset).rev().find(|at| !continues(at)).unwrap_or(offset)
}

/// Whether the character shows as nothing, as a space, or as one of our symbols.
fn is_deceptive(c: char) -> bool {
    (c.is_whitespace() && c != ' ')
        || matches!(c,
            '\u{ad}' | '\u{61c}' | '\u{180e}' | '\u{feff}'
            | '\u{300}'..='\u{36f}'
            | '\u{200b}'..='\u{200f}'
            | '\u{2060}'..='\u{206f}'
            | '\u{2400}'..='\u{2421}'
            | '\u{fe00}'..='\u{fe0f}'
            | '\u{e0000}'..='\u{e01ef}')
}
