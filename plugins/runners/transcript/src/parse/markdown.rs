//! Markdown, as CommonMark reads it: the transcript is every `console` fence.

use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd};

use super::{Fence, Line, Transcript, command, lines};

/// Languages that mean a transcript to other programs.
const SESSIONS: &[&str] = &["shell-session", "shellsession", "sh-session", "bash-session"];

pub fn parse(source: &str) -> Transcript {
    let mut reader = Reader { lines: lines(source).collect(), transcript: Transcript::default() };
    let (mut kind, mut content) = (None, String::new());
    for (event, bytes) in Parser::new(source).into_offset_iter() {
        match event {
            Event::Start(Tag::CodeBlock(started)) => kind = Some(started),
            Event::Start(Tag::HtmlBlock) => content.clear(),
            Event::Text(text) if kind.is_some() => content += &text,
            Event::Html(text) => content += &text,
            Event::End(TagEnd::HtmlBlock) => reader.html(&bytes, &std::mem::take(&mut content)),
            Event::End(TagEnd::CodeBlock) => {
                let content = std::mem::take(&mut content);
                match kind.take() {
                    Some(CodeBlockKind::Fenced(info)) => reader.fenced(&bytes, &info, &content),
                    _ => reader.indented(&bytes, &content),
                }
            }
            _ => {}
        }
    }
    reader.transcript
}

struct Reader<'a> {
    lines: Vec<Line<'a>>,
    transcript: Transcript,
}

impl Reader<'_> {
    fn fenced(&mut self, bytes: &Range<usize>, info: &str, content: &str) {
        let first = self.index_of(bytes.start);
        let opening = self.lines[first];
        let block = self.place(content, first + 1);
        let is_closed = bytes.end > block.last().unwrap_or(&opening).end;
        if !is_closed && first + 1 + block.len() == self.lines.len() {
            // The missing end may be an earlier fence's, which then took in the prose after it.
            let fences = self.transcript.commands.iter_mut().flat_map(|command| &mut command.fence);
            fences.for_each(|fence| fence.is_closed = false);
        }

        let info = info.to_ascii_lowercase();
        let mut words = info.split([' ', '\t', ',', '{', '}']);
        let language = words.next().unwrap_or_default();
        if words.any(|word| word == "ignore") {
            return;
        }
        if SESSIONS.contains(&language) {
            let why = "this fence is not run: to test it, make its language `console`";
            return self.transcript.passed_over.push((opening.number, why));
        }
        if language != "console" {
            let why = "this command is not run: its fence's language is not `console`";
            return self.transcript.pass_over(&block, why);
        }
        // One with no command only shows some output.
        if block.iter().all(|line| command(line.text).is_none()) {
            let prompt = block.iter().find(|line| has_other_prompt(line.text));
            let why = "this command is not run: its line must start with `$` and a space";
            return self.transcript.passed_over.extend(prompt.map(|line| (line.number, why)));
        }

        let (before, marks) = opening.text.split_at(opening.text.find(['`', '~']).unwrap_or(0));
        let margin = before.chars().map(|c| if matches!(c, '>' | '\t') { c } else { ' ' });
        let fence = Fence { mark: if marks.starts_with('~') { '~' } else { '`' }, is_closed };
        let blank = block.iter().take_while(|line| line.text.is_empty()).count();
        self.transcript.add(&block[blank..], &String::from_iter(margin), Some(fence));
    }

    fn indented(&mut self, bytes: &Range<usize>, content: &str) {
        let block = self.place(content, self.index_of(bytes.start));
        self.transcript.pass_over(&block, "this command is not run: it is in indented code");
    }

    fn html(&mut self, bytes: &Range<usize>, content: &str) {
        if !content.trim_start().starts_with("<!--") {
            let block = self.place(content, self.index_of(bytes.start));
            let why = "this command is not run: it is in HTML, which goes on until a blank line";
            self.transcript.pass_over(&block, why);
        }
    }

    /// The index of the line that has this offset.
    fn index_of(&self, offset: usize) -> usize {
        self.lines.partition_point(|line| line.end <= offset)
    }

    /// Gives each line of a block's content its place in the file.
    fn place<'c>(&self, content: &'c str, first: usize) -> Vec<Line<'c>> {
        let places = self.lines.iter().skip(first);
        let line = |(Line { text, .. }, &place)| Line { text, ..place };
        lines(content).zip(places).map(line).collect()
    }
}

/// Whether the line starts like `$ls`, `% ls` or `me@host:~$ ls`.
fn has_other_prompt(line: &str) -> bool {
    let word = line.split_whitespace().next().unwrap_or_default();
    word.starts_with('$') || word.ends_with('$') || word == "%"
}
