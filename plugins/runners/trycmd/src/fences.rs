//! Reading `.trycmd` and Markdown files. Their fences are trycmd's own, and not CommonMark's.

use std::iter::Peekable;

use provebox_sequence::Mistake;
use shlex::Shlex;

use crate::case::{Command, Environment, Expected, Fenced, Program, Status};

#[derive(Clone, Copy)]
struct Line<'a> {
    number: u32,
    start: usize,
    /// With its newline.
    text: &'a str,
}

struct Reader<I: Iterator> {
    lines: Peekable<I>,
    length: usize,
}

pub fn parse(source: &str) -> Result<Vec<Command>, Mistake> {
    // To trycmd a carriage return alone ends a line too. This moves no offset.
    let source = source.replace('\r', "\n");
    let lines = (1..).zip(source.split_inclusive('\n')).scan(0, |end, (number, text)| {
        let start = std::mem::replace(end, *end + text.len());
        Some(Line { number, start, text })
    });
    let (mut reader, mut commands) =
        (Reader { lines: lines.peekable(), length: source.len() }, Vec::new());
    while let Some(Line { text, .. }) = reader.lines.find(|line| line.text.starts_with("```")) {
        let (ticks, info) = text.split_at(text.find(|c| c != '`').unwrap_or(text.len()));
        if !is_test(info.trim()) {
            reader.lines.find(|line| line.text.starts_with(ticks));
            continue;
        }
        while let Some(line) = reader.lines.next().filter(|line| !line.text.starts_with(ticks)) {
            commands.push(reader.command(line, ticks)?);
        }
    }
    Ok(commands)
}

fn is_test(info: &str) -> bool {
    let mut items = info.split(',');
    info.is_empty()
        || (matches!(items.next(), Some("console" | "trycmd")) && items.all(|it| it != "ignore"))
}

impl<'a, I: Iterator<Item = Line<'a>>> Reader<I> {
    fn command(&mut self, first: Line<'a>, ticks: &str) -> Result<Command, Mistake> {
        let mistake = |why: &str| Mistake::new(first.number, why);
        let start = first.text.strip_prefix("$ ").ok_or_else(|| {
            mistake("this fence is a test, so it must start with `$ `; else give it a language")
        })?;
        let more = std::iter::from_fn(|| self.take("> "));
        let typed: Vec<_> = [start.trim()].into_iter().chain(more.map(|(_, text)| text)).collect();

        let mut words = typed.iter().flat_map(|line| Shlex::new(line)).peekable();
        let settings = std::iter::from_fn(|| words.next_if(|word| word.contains('=')));
        let variable = |word: String| word.split_once('=').map(|(k, v)| (k.into(), v.into()));
        let env =
            Environment { added: settings.filter_map(variable).collect(), ..Default::default() };
        let program = words.next().ok_or_else(|| mistake("this command names no program"))?;

        let status_start = self.offset();
        let status = self.take("? ").map(status).transpose()?.unwrap_or_default();
        let output_start = self.offset();
        let is_output =
            |line: &Line<'_>| !line.text.starts_with("$ ") && !line.text.starts_with(ticks);
        let mut output: String =
            std::iter::from_fn(|| self.lines.next_if(is_output)).map(|line| line.text).collect();
        // The last newline is the fence's, so that output can be without one.
        output.truncate(output.strip_suffix('\n').unwrap_or(&output).len());

        Ok(Command {
            line: first.number,
            program: Program::Name(program),
            args: words.collect(),
            env,
            merges: true,
            status,
            expected: [Some(Expected { content: output.into(), file: None }), None],
            fenced: Some(Fenced {
                typed: typed.join("\n"),
                ticks: ticks.into(),
                is_closed: self.lines.peek().is_some(),
                status: status_start..output_start,
                output: output_start..self.offset(),
            }),
            ..Command::default()
        })
    }

    /// The number and the rest of the next line, if it has this prompt.
    fn take(&mut self, prompt: &str) -> Option<(u32, &'a str)> {
        let line = self.lines.next_if(|line| line.text.starts_with(prompt))?;
        Some((line.number, line.text[prompt.len()..].trim()))
    }

    /// Where the next line starts.
    fn offset(&mut self) -> usize {
        self.lines.peek().map_or(self.length, |line| line.start)
    }
}

fn status((line, text): (u32, &str)) -> Result<Status, Mistake> {
    Status::named(text).or(text.parse().ok().map(Status::Code)).ok_or_else(|| {
        Mistake::new(line, format!("a status is an exit code, {}, not `{text}`", Status::WORDS))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_command_has_variables_words_a_status_and_output() {
        let source = "```sh\n$ no\n```\n````\n$ A='1 2' run \\\n> 'b c'\n? 3\n```\n\n````\n";
        let [command] = &parse(source).unwrap()[..] else { panic!() };
        assert_eq!((command.line, command.status), (5, Status::Code(3)));
        assert_eq!(command.env.added, [("A".into(), "1 2".into())]);
        assert_eq!(command.args, ["b c"]);
        assert_eq!(command.expected[0].as_ref().unwrap().content, b"```\n");
        assert_eq!(&source[command.fenced.as_ref().unwrap().status.clone()], "? 3\n");
    }

    #[test]
    fn a_mistake_has_its_line() {
        for (source, line) in [("\n```\nprose\n", 3), ("```\n$ A=1\n", 2), ("```\n$ a\n? x\n", 3)] {
            assert_eq!(parse(source).unwrap_err().line, line, "{source}");
        }
    }
}
