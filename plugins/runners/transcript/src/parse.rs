//! Finding the commands of a transcript, and what each is expected to print.

use std::ops::Range;

#[derive(Debug, Default, PartialEq)]
pub struct Transcript<'a> {
    pub commands: Vec<Command<'a>>,
    /// The first line of each block of output that follows no command.
    pub strays: Vec<u32>,
    pub advice_if_empty: &'static str,
}

#[derive(Debug, PartialEq)]
pub struct Command<'a> {
    pub line: u32,
    /// The `$` line and its `>` lines, without those marks.
    pub script: Vec<&'a str>,
    /// The character of the Markdown fence around it.
    pub fence: Option<char>,
    /// What comes before each of its lines.
    margin: String,
    output: Vec<&'a str>,
    /// Where each line of output starts, and where the last one ends.
    offsets: Vec<usize>,
}

impl<'a> Command<'a> {
    /// The expected output, given how many lines came. In Markdown, blank lines
    /// after that many only set one command off from the next.
    pub fn expected(&self, got: usize) -> &[&'a str] {
        let text = self.output.iter().rposition(|line| !line.is_empty()).map_or(0, |last| last + 1);
        &self.output[..if self.fence.is_some() {
            got.clamp(text, self.output.len())
        } else {
            self.output.len()
        }]
    }

    /// The edit that puts these lines in place of the first `count` of its output.
    pub fn replace(&self, count: usize, lines: &[&str], source: &str) -> (Range<usize>, String) {
        let bytes = self.offsets[0]..self.offsets[count];
        let margin = |line: &str| {
            if line.is_empty() && self.fence.is_some() {
                self.margin.trim_end()
            } else {
                &self.margin
            }
        };
        let unfinished = if source[..bytes.start].ends_with('\n') { "" } else { "\n" };
        let text = lines.iter().flat_map(|line| [margin(line), line, "\n"]);
        (bytes, [unfinished].into_iter().chain(text).collect())
    }
}

struct Line<'a> {
    number: u32,
    /// Without its line feed.
    text: &'a str,
    end: usize,
}

fn lines(source: &str) -> impl Iterator<Item = Line<'_>> {
    let mut end = 0;
    (1..).zip(source.split_inclusive('\n')).map(move |(number, text)| {
        end += text.len();
        Line { number, text: text.strip_suffix('\n').unwrap_or(text), end }
    })
}

impl<'a> Transcript<'a> {
    pub fn cram(source: &'a str, indent: usize) -> Self {
        let margin = " ".repeat(indent);
        let mut transcript = Self {
            advice_if_empty: "it has no command: a line of the indent, `$` and a space",
            ..Self::default()
        };
        let mut block = Vec::new();
        for line in lines(source) {
            match line.text.strip_prefix(&margin) {
                Some(text) => block.push(Line { text, ..line }),
                None => transcript.add(std::mem::take(&mut block), &margin, None),
            }
        }
        transcript.add(block, &margin, None);
        transcript
    }

    pub fn markdown(source: &'a str) -> Self {
        let mut transcript = Self {
            advice_if_empty: "it has no `console` fence with a `$` command",
            ..Self::default()
        };
        let mut lines = lines(source);
        while let Some(line) = lines.next() {
            let Some(fence) = Fence::opening(line.text) else { continue };
            let inside =
                lines.by_ref().map(|line| Line { text: fence.unindent(line.text), ..line });
            let block: Vec<_> = inside.take_while(|line| !fence.is_closed_by(line.text)).collect();
            // One with no command only shows some output.
            if fence.is_console && block.iter().any(|line| command(line.text).is_some()) {
                let block = block.into_iter().skip_while(|line| line.text.is_empty());
                transcript.add(block.collect(), &fence.margin, Some(fence.mark));
            }
        }
        transcript
    }

    /// Adds lines that have no prose between them.
    fn add(&mut self, block: Vec<Line<'a>>, margin: &str, fence: Option<char>) {
        let before = self.commands.len();
        self.strays.extend(
            block.first().filter(|line| command(line.text).is_none()).map(|line| line.number),
        );
        for Line { number, text, end } in block {
            if let Some(first) = command(text) {
                let (margin, output) = (margin.into(), Vec::new());
                self.commands.push(Command {
                    line: number,
                    script: vec![first],
                    fence,
                    margin,
                    output,
                    offsets: vec![end],
                });
            } else if let Some(current) = self.commands[before..].last_mut() {
                match text.strip_prefix("> ").filter(|_| current.output.is_empty()) {
                    Some(more) => {
                        current.script.push(more);
                        current.offsets = vec![end];
                    }
                    None => {
                        current.output.push(text);
                        current.offsets.push(end);
                    }
                }
            }
        }
    }
}

fn command(line: &str) -> Option<&str> {
    line.strip_prefix("$ ")
}

/// A fenced code block, which may be inside lists and quotes.
struct Fence {
    margin: String,
    mark: char,
    length: usize,
    is_console: bool,
}

impl Fence {
    fn opening(line: &str) -> Option<Self> {
        let rest = line.trim_start_matches(|c: char| c.is_ascii_digit() || " \t>-*+.)".contains(c));
        let mark = rest.chars().next().filter(|mark| matches!(mark, '`' | '~'))?;
        let info = rest.trim_start_matches(mark);
        let language = info.trim_start().split([' ', '\t', ',', '{']).next();
        let margin = line[..line.len() - rest.len()]
            .chars()
            .map(|c| if matches!(c, '>' | '\t') { c } else { ' ' });
        let length = rest.len() - info.len();
        (length >= 3 && !(mark == '`' && info.contains('`'))).then(|| Self {
            margin: margin.collect(),
            mark,
            length,
            is_console: language.is_some_and(|language| language.eq_ignore_ascii_case("console")),
        })
    }

    /// Takes off as much of the margin as the line has.
    fn unindent<'a>(&self, line: &'a str) -> &'a str {
        &line[self.margin.bytes().zip(line.bytes()).take_while(|(a, b)| a == b).count()..]
    }

    fn is_closed_by(&self, line: &str) -> bool {
        let marks = line.trim_matches([' ', '\t']);
        !line.starts_with("    ")
            && marks.len() >= self.length
            && marks.chars().all(|c| c == self.mark)
    }
}

#[cfg(test)]
mod tests;
