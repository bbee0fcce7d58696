//! Reading a document. Its fences are scrut's own, and not CommonMark's.

use std::ops::Range;

use provebox_sdk::sequence::Mistake;
use provebox_sdk::text::fences::{self, Bare, Block, Fence, Opening};
use provebox_sdk::text::{Line, lines};

use crate::settings::{FrontMatter, Settings};
use crate::yaml;

#[derive(Debug, Default)]
pub struct Document {
    pub front: FrontMatter,
    pub cases: Vec<Case>,
    /// The lines that look like something which counts, and why they do not.
    pub passed_over: Vec<(u32, &'static str)>,
}

#[derive(Clone, Debug, Default)]
pub struct Case {
    pub title: String,
    /// That of its `$`.
    pub line: u32,
    pub command: String,
    /// Each with its line's number.
    pub expected: Vec<(u32, String)>,
    pub code: Option<i32>,
    pub settings: Settings,
    /// The backticks that end its fence.
    pub ticks: String,
    /// The bytes between its command and that end.
    pub output: Range<usize>,
}

/// What follows a fence's backticks: its language, and its settings from their `{` on.
fn language_and_settings(Opening { info, .. }: Opening<'_>) -> (&str, &str) {
    match info.find('{') {
        Some(brace) if brace > 0 => (info[..brace].trim_end(), &info[brace..]),
        _ => (info, ""),
    }
}

impl Document {
    /// `languages` are those of the fences that are cases.
    pub fn parse(source: &str, languages: &[String]) -> Result<Self, Mistake> {
        let lines: Vec<_> = lines(source).collect();
        let (front, rest) = front_matter(&lines)?;
        let (mut document, mut title) = (Self { front, ..Self::default() }, Title::default());
        let is_case = |language: &str| languages.iter().any(|known| known == language);
        let opens_case = |line: &Line<'_>| {
            Opening::of(line.text, Bare::Three)
                .is_some_and(|it| is_case(language_and_settings(it).0))
        };

        for block in fences::blocks(rest.iter().copied(), Bare::Three) {
            let fence = match block {
                Block::Fence(fence) => fence,
                Block::Prose(line) => {
                    title.read(line.text);
                    continue;
                }
            };
            let mistake = |why| Err(Mistake::new(fence.line, why));
            let (language, _) = language_and_settings(fence.opening);
            if !fence.is_closed {
                if is_case(language) || fence.body.iter().any(opens_case) {
                    return mistake("this fence is not closed");
                }
            } else if language.is_empty() {
                return mistake("this fence needs a language: `scrut` for a case, or any other");
            } else if is_case(language) {
                document.add(&fence, title.take())?;
            } else if is_case(language.trim()) {
                let why = "this fence is not run: it has a space beside its language";
                document.passed_over.push((fence.line, why));
            } else if language == "console" && fence.body.iter().any(is_command) {
                let why = "this fence is not run: to run the `console` fences, use --as transcript";
                document.passed_over.push((fence.line, why));
            }
        }
        Ok(document)
    }

    fn add(&mut self, fence: &Fence<'_>, title: String) -> Result<(), Mistake> {
        let (body, (_, own)) = (&fence.body, language_and_settings(fence.opening));
        let mut settings = self.front.defaults.clone();
        if own.ends_with('}') {
            settings = settings.under(yaml::read(own, fence.line, Settings::parse)?);
        } else if !own.is_empty() {
            let why = "these settings are ignored, as under scrut: their line must end with `}`";
            self.passed_over.push((fence.line, why));
        }
        let is_head = |line: &&Line<'_>| line.text.starts_with('#') || line.text.starts_with("% ");
        let (head, body) = body.split_at(body.iter().take_while(is_head).count());
        if head.iter().any(|line| line.text.starts_with('%')) {
            let text: Vec<_> =
                head.iter().map(|line| line.text.strip_prefix("% ").unwrap_or_default()).collect();
            settings =
                settings.under(yaml::read(&text.join("\n"), fence.line + 1, Settings::parse)?);
        }

        let start = body.iter().position(is_command);
        let start = start.ok_or_else(|| {
            Mistake::new(fence.line, "this case has no line that starts with `$ `")
        })?;
        let goes_on = |line: &&Line<'_>| line.text == ">" || line.text.starts_with("> ");
        let end = start + 1 + body[start + 1..].iter().take_while(goes_on).count();
        let command: Vec<_> =
            body[start..end].iter().map(|it| it.text.get(2..).unwrap_or_default()).collect();
        let mut case = Case {
            title,
            line: body[start].number,
            command: command.join("\n"),
            settings,
            ticks: fence.opening.ticks.into(),
            output: body[end - 1].end..body[body.len() - 1].end,
            ..Case::default()
        };
        for line in body[..start].iter().chain(&body[end..]) {
            match exit_code(line.text) {
                Some(_) if case.code.is_some() => {
                    return Err(Mistake::new(line.number, "this case has an exit code already"));
                }
                Some(code) => case.code = Some(code),
                None => case.expected.push((line.number, line.text.into())),
            }
        }
        self.cases.push(case);
        Ok(())
    }
}

fn is_command(line: &Line<'_>) -> bool {
    line.text.starts_with("$ ")
}

/// The number in a line such as `[3]`.
pub fn exit_code(line: &str) -> Option<i32> {
    let digits = line.strip_prefix('[')?.strip_suffix(']')?;
    digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| digits.parse().ok())?
}

/// Also gives the lines after it.
fn front_matter<'l, 'a>(lines: &'l [Line<'a>]) -> Result<(FrontMatter, &'l [Line<'a>]), Mistake> {
    let blank = lines.iter().take_while(|line| line.text.trim().is_empty()).count();
    let [Line { number, text: "---", .. }, rest @ ..] = &lines[blank..] else {
        return Ok((FrontMatter::default(), lines));
    };
    let length = rest.iter().position(|line| line.text == "---");
    let length = length.ok_or_else(|| Mistake::new(*number, "this front matter is not closed"))?;
    let text: Vec<_> = rest[..length].iter().map(|line| line.text).collect();
    Ok((yaml::read(&text.join("\n"), number + 1, FrontMatter::parse)?, &rest[length + 1..]))
}

/// The nearest heading or paragraph.
#[derive(Default)]
struct Title {
    text: String,
    /// Whether the next line may go on with it.
    is_open: bool,
}

impl Title {
    fn read(&mut self, line: &str) {
        let (line, rest) = (line.trim(), line.trim().trim_start_matches('#'));
        let is_heading = rest.len() < line.len() && rest.starts_with(char::is_whitespace);
        let counts = is_heading || line.starts_with(char::is_alphabetic);
        match (counts, std::mem::replace(&mut self.is_open, counts)) {
            (true, true) => self.text.extend([" ", rest.trim()]),
            (true, false) => self.text = rest.trim().into(),
            (false, _) => {}
        }
    }

    fn take(&mut self) -> String {
        std::mem::take(self).text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(source: &str) -> Result<Document, Mistake> {
        Document::parse(source, &["scrut".into()])
    }

    #[test]
    fn a_case_has_a_title_a_command_and_expectations() {
        let source =
            "# A\n\nIt adds\nup.\n\n- a list\n```scrut\n# why\n$ a\n>\n> b\n[2]\n$ c\n\n```\n";
        let [case] = &parse(source).unwrap().cases[..] else { panic!() };
        assert_eq!((&*case.title, case.line, &*case.command), ("It adds up.", 9, "a\n\nb"));
        assert_eq!(case.expected, [(13, "$ c".into()), (14, String::new())]);
        assert_eq!((case.code, &source[case.output.clone()]), (Some(2), "[2]\n$ c\n\n"));
    }

    #[test]
    fn a_mistake_has_its_line() {
        for (source, line) in [
            ("\n```\n```\n", 2),
            ("```scrut\n$ a\n", 1),
            ("````sh\n```scrut\n$ a\n```\n", 1),
            ("```scrut\n$ a\n[1]\n[2]\n```\n", 4),
            ("---\nshell: a\ntotal_timeout: soon\n---\n", 3),
            ("\n```scrut {mode: jsonschema}\n$ a\n```\n", 2),
        ] {
            assert_eq!(parse(source).unwrap_err().line, line, "{source}");
        }
    }
}
