//! cram's syntax: indented lines are the transcript, and all others are prose.

use super::{Line, Transcript, lines};

pub fn parse(source: &str, indent: usize) -> Transcript {
    let margin = " ".repeat(indent);
    let lines: Vec<_> = lines(source).collect();
    let is_indented = |line: &Line<'_>| line.text.starts_with(&margin);
    let mut transcript = Transcript::default();
    for block in lines.chunk_by(|a, b| is_indented(a) == is_indented(b)) {
        if is_indented(&block[0]) {
            let inside = block.iter().map(|&line| Line { text: &line.text[indent..], ..line });
            transcript.add(&Vec::from_iter(inside), &margin, None);
        } else {
            transcript.pass_over(block, "this command is not run: it does not have the indent");
        }
    }
    transcript
}
