//! Reading `.trycmd` and Markdown files. Their fences are trycmd's own, and not CommonMark's.

use provebox_sdk::sequence::Mistake;
use provebox_sdk::text::fences::{Bare, Block, Fence, blocks};
use provebox_sdk::text::{Line, lines};
use shlex::Shlex;

use crate::case::{Command, Environment, Expected, Fenced, Program, Status};

pub fn parse(source: &str) -> Result<Vec<Command>, Mistake> {
    // To trycmd a carriage return alone ends a line too. This moves no offset.
    let source = source.replace('\r', "\n");
    let mut commands = Vec::new();
    for block in blocks(lines(&source), Bare::ThreeOrMore) {
        if let Block::Fence(fence) = block
            && is_test(fence.opening.info.trim())
        {
            for lines in fence.body.chunk_by(|_, next| !next.text.starts_with("$ ")) {
                commands.push(command(&source, &fence, lines)?);
            }
        }
    }
    Ok(commands)
}

fn is_test(info: &str) -> bool {
    let mut items = info.split(',');
    info.is_empty()
        || (matches!(items.next(), Some("console" | "trycmd")) && items.all(|it| it != "ignore"))
}

/// `lines` run up to the next command, or to the end of the fence. There is at least one.
fn command(source: &str, fence: &Fence<'_>, lines: &[Line<'_>]) -> Result<Command, Mistake> {
    let mistake = |why: &str| Mistake::new(lines[0].number, why);
    if !lines[0].text.starts_with("$ ") {
        return Err(mistake(
            "this fence is a test, so it must start with `$ `; else give it a language",
        ));
    }
    let more = lines[1..].iter().take_while(|line| line.text.starts_with("> ")).count();
    let typed: Vec<_> = lines[..=more].iter().map(|line| line.text[2..].trim()).collect();

    let mut words = typed.iter().flat_map(|line| Shlex::new(line)).peekable();
    let settings = std::iter::from_fn(|| words.next_if(|word| word.contains('=')));
    let variable = |word: String| word.split_once('=').map(|(k, v)| (k.into(), v.into()));
    let env = Environment { added: settings.filter_map(variable).collect(), ..Default::default() };
    let program = words.next().ok_or_else(|| mistake("this command names no program"))?;

    let status_line = lines.get(more + 1).filter(|line| line.text.starts_with("? "));
    let output = status_line.unwrap_or(&lines[more]).end..lines[lines.len() - 1].end;
    // The last newline is the fence's, so that output can be without one.
    let content = &source[output.clone()];
    let content = content.strip_suffix('\n').unwrap_or(content).into();

    Ok(Command {
        line: lines[0].number,
        program: Program::Name(program),
        args: words.collect(),
        env,
        merges: true,
        status: status_line.map(status).transpose()?.unwrap_or_default(),
        expected: [Some(Expected { content, file: None }), None],
        fenced: Some(Fenced {
            typed: typed.join("\n"),
            ticks: fence.opening.ticks.into(),
            is_closed: fence.is_closed,
            status: lines[more].end..output.start,
            output,
        }),
        ..Command::default()
    })
}

fn status(line: &Line<'_>) -> Result<Status, Mistake> {
    let text = line.text[2..].trim();
    Status::named(text).or(text.parse().ok().map(Status::Code)).ok_or_else(|| {
        Mistake::new(
            line.number,
            format!("a status is an exit code, {}, not `{text}`", Status::WORDS),
        )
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
