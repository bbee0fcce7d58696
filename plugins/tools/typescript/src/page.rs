//! The source as it is overwritten. Offsets count its bytes.

use std::ops::Range;

use oxc_ast::ast::Program;
use oxc_span::Span;

/// Stands for a byte of a character that has been blanked, but for its first. No UTF-8 has it.
const GONE: u8 = 0xff;

pub struct Page<'a> {
    source: &'a str,
    /// The source with its comments blanked, in which to look for tokens.
    code: Vec<u8>,
    out: Vec<u8>,
}

impl<'a> Page<'a> {
    pub fn new(program: &Program<'a>) -> Self {
        let (source, mut code) = (program.source_text, program.source_text.as_bytes().to_vec());
        program.comments.iter().for_each(|comment| code[bytes(comment.span)].fill(b' '));
        Self { source, code, out: source.into() }
    }

    pub fn into_text(mut self) -> String {
        self.out.retain(|&byte| byte != GONE);
        String::from_utf8_lossy(&self.out).into()
    }

    /// Turns each character but a line end into a space.
    pub fn blank(&mut self, span: Span) {
        for byte in self.out[bytes(span)].iter_mut().filter(|byte| !b"\r\n".contains(byte)) {
            *byte = if matches!(*byte, 0x80..0xc0 | GONE) { GONE } else { b' ' };
        }
    }

    pub fn put(&mut self, offset: u32, mark: u8) {
        self.out[offset as usize] = mark;
    }

    /// The offset and the first byte of the next token.
    pub fn next(&self, from: u32) -> Option<(u32, u8)> {
        let mut rest = (from..).zip(self.code[from as usize..].iter().copied());
        rest.find(|(_, byte)| !byte.is_ascii_whitespace())
    }

    /// Blanks the next of these marks, if only `]` comes before it.
    pub fn blank_next(&mut self, mut from: u32, marks: &[u8]) {
        while let Some((at, byte)) = self.next(from) {
            if marks.contains(&byte) {
                self.blank(Span::sized(at, 1));
            }
            if byte != b']' {
                break;
            }
            from = at + 1;
        }
    }

    /// The offset of each word in a span that has only keywords and names, and the word.
    pub fn words(&self, span: Span) -> Vec<(u32, &'a str)> {
        let (source, mut at) = (self.source, span.start);
        let parts = self.code[bytes(span)].split(|byte| !byte.is_ascii_alphanumeric());
        let word = |part: &[u8]| {
            let word = Span::sized(at, part.len() as u32);
            at = word.end + 1;
            (!part.is_empty()).then(|| (word.start, &source[bytes(word)]))
        };
        parts.filter_map(word).collect()
    }

    pub fn has_line_end(&self, span: Span) -> bool {
        self.source[bytes(span)].contains('\n')
    }
}

fn bytes(span: Span) -> Range<usize> {
    span.start as usize..span.end as usize
}
