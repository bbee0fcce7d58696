//! Finding the commands of a transcript, and what each is expected to print.

mod cram;
mod markdown;

use provebox_sdk::text::{Edit, Line, lines};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    Cram { indent: usize },
    Markdown,
}

impl Syntax {
    pub fn advice_if_empty(self) -> &'static str {
        match self {
            Self::Cram { .. } => "it has no command: a line of the indent, `$` and a space",
            Self::Markdown => "it has no `console` fence with a `$` command",
        }
    }
}

#[derive(Debug, Default, PartialEq)]
pub struct Transcript {
    pub commands: Vec<Command>,
    /// The first line of each block of output that follows no command.
    pub strays: Vec<u32>,
    /// Lines that look like commands and are not run, each with the reason.
    pub passed_over: Vec<(u32, &'static str)>,
}

#[derive(Debug, PartialEq)]
pub struct Command {
    pub line: u32,
    /// The `$` line and those that go on with it, without their marks.
    pub script: Vec<String>,
    pub output: Vec<String>,
    pub fence: Option<Fence>,
    /// What comes before each of its lines.
    margin: String,
    /// Where each line of output starts, and where the last one ends.
    offsets: Vec<usize>,
}

/// The Markdown fence around a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fence {
    pub mark: char,
    /// Whether it is sure to end where its author meant it to.
    pub is_closed: bool,
}

impl Command {
    /// The expected output, given how many lines came. In Markdown, blank lines
    /// after that many only set one command off from the next.
    pub fn expected(&self, got: usize) -> &[String] {
        if self.fence.is_none() {
            return &self.output;
        }
        let text = self.output.iter().rposition(|line| !line.is_empty()).map_or(0, |last| last + 1);
        &self.output[..got.clamp(text, self.output.len())]
    }

    /// The edit that puts these lines in place of its expected output.
    pub fn replace(&self, lines: &[String], source: &str) -> Edit {
        let bytes = self.offsets[0]..self.offsets[self.expected(0).len()];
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

    /// What this line adds to the script, if it goes on with it.
    fn continuation<'a>(&self, line: &'a str) -> Option<&'a str> {
        let backslashes = self.script.last()?.bytes().rev().take_while(|&byte| byte == b'\\');
        let is_joined = self.fence.is_some() && backslashes.count() % 2 == 1;
        line.strip_prefix("> ").or(is_joined.then_some(line)).filter(|_| self.output.is_empty())
    }
}

impl Transcript {
    pub fn parse(source: &str, syntax: Syntax) -> Self {
        match syntax {
            Syntax::Cram { indent } => cram::parse(source, indent),
            Syntax::Markdown => markdown::parse(source),
        }
    }

    /// Adds lines that have no prose between them.
    fn add(&mut self, block: &[Line<'_>], margin: &str, fence: Option<Fence>) {
        let before = self.commands.len();
        self.strays.extend(
            block.first().filter(|line| command(line.text).is_none()).map(|line| line.number),
        );
        for &Line { number, text, end, .. } in block {
            if let Some(first) = command(text) {
                self.commands.push(Command {
                    line: number,
                    script: vec![first.into()],
                    output: Vec::new(),
                    fence,
                    margin: margin.into(),
                    offsets: vec![end],
                });
            } else if let Some(current) = self.commands[before..].last_mut() {
                if let Some(more) = current.continuation(text) {
                    current.script.push(more.into());
                    current.offsets = vec![end];
                } else {
                    current.output.push(text.into());
                    current.offsets.push(end);
                }
            }
        }
    }

    /// Notes the first of these lines that looks like a command, if one does.
    fn pass_over(&mut self, block: &[Line<'_>], why: &'static str) {
        let first = block.iter().find(|line| looks_like_command(line.text));
        self.passed_over.extend(first.map(|line| (line.number, why)));
    }
}

fn command(line: &str) -> Option<&str> {
    line.strip_prefix("$ ")
}

/// Whether some line is one of cram's commands.
pub fn has_prompt(source: &str, indent: usize) -> bool {
    let margin = " ".repeat(indent);
    source.lines().any(|line| line.strip_prefix(&margin).and_then(command).is_some())
}

/// Whether a reader would take the line for a command, however it is indented.
pub fn looks_like_command(line: &str) -> bool {
    line.trim().strip_prefix('$').is_some_and(|rest| rest.starts_with(char::is_whitespace))
}

#[cfg(test)]
mod tests;
