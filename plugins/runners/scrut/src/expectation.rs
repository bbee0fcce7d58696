//! One expected line: reading it, matching it, and writing one for a line of output.

use provebox_sdk::text::is_active;
use provebox_sdk::{Regex, Result};
use wildmatch::WildMatch;

use crate::document::exit_code;
use crate::repair;

const KINDS: [&str; 10] =
    ["", "equal", "eq", "no-eol", "escaped", "esc", "glob", "gl", "regex", "re"];
const NO_EOL: &str = " (no-eol)";
/// Each letter that may follow a backslash, and its byte.
const ESCAPES: [(u8, u8); 8] = [
    (b'a', 7),
    (b'b', 8),
    (b'e', 27),
    (b'f', 12),
    (b'r', b'\r'),
    (b't', b'\t'),
    (b'v', 11),
    (b'\\', b'\\'),
];

pub struct Expectation {
    rule: Rule,
    pub is_optional: bool,
    pub repeats: bool,
}

enum Rule {
    /// The whole line, with its newline if it has one.
    Line(Vec<u8>),
    /// The line, whether it has a newline or not.
    Bytes(Vec<u8>),
    Glob(WildMatch),
    Regex(Regex),
}

impl Expectation {
    pub fn parse(line: &str) -> Result<Self, String> {
        let ending = ending(line)
            .filter(|&(_, kind, quantifier)| !kind.is_empty() || !quantifier.is_empty());
        let (text, kind, quantifier) = ending.unwrap_or((line, "", ""));
        let rule = match kind {
            "no-eol" => Rule::Line(text.into()),
            "escaped" | "esc" => Rule::Bytes(unescape(text.strip_suffix(NO_EOL).unwrap_or(text))?),
            "glob" | "gl" => Rule::Glob(glob(text)?),
            "regex" | "re" => {
                let regex = Regex::plain(&format!("^{}$", repair::regex(text)));
                regex.check().map_err(|why| format!("this {why}"))?;
                Rule::Regex(regex)
            }
            _ => Rule::Line(format!("{text}\n").into()),
        };
        Ok(Self {
            rule,
            is_optional: matches!(quantifier, "?" | "*"),
            repeats: matches!(quantifier, "*" | "+"),
        })
    }

    /// Whether each line, given with its newline, matches.
    pub fn matches_each(&self, lines: &[&[u8]]) -> Result<Vec<bool>> {
        let bare = lines.iter().map(|line| line.strip_suffix(b"\n").unwrap_or(line));
        Ok(match &self.rule {
            Rule::Line(whole) => lines.iter().map(|line| line == whole).collect(),
            Rule::Bytes(bytes) => bare.map(|line| line == bytes).collect(),
            Rule::Glob(glob) => {
                bare.map(|line| glob.matches(&String::from_utf8_lossy(line))).collect()
            }
            Rule::Regex(regex) => regex.matches_each(bare)?,
        })
    }
}

/// The text, the kind and the quantifier of a line that ends as in ` (glob+)`.
fn ending(line: &str) -> Option<(&str, &str, &str)> {
    let (before, inside) = line.strip_suffix(')')?.rsplit_once('(')?;
    let kind = inside.strip_suffix(['?', '*', '+']).unwrap_or(inside);
    let text = before.strip_suffix(char::is_whitespace).filter(|_| KINDS.contains(&kind))?;
    Some((text, kind, &inside[kind.len()..]))
}

fn glob(text: &str) -> Result<WildMatch, String> {
    let marks = [" (escaped)", r" \(escaped\)", " (esc)", r" \(esc\)"];
    let Some(escaped) = marks.iter().find_map(|mark| text.strip_suffix(mark)) else {
        return Ok(WildMatch::new(text));
    };
    let text = String::from_utf8(unescape(escaped)?).map_err(|_| "a glob must be valid UTF-8")?;
    Ok(WildMatch::new(&text))
}

fn unescape(text: &str) -> Result<Vec<u8>, String> {
    let (mut bytes, mut rest) = (Vec::new(), text.bytes());
    while let Some(byte) = rest.next() {
        if byte != b'\\' {
            bytes.push(byte);
            continue;
        }
        let letter = rest.next().ok_or("this ends in a backslash, which escapes nothing")?;
        let mut number = |radix| {
            let digits: String = rest.by_ref().take(2).map(char::from).collect();
            let number = u8::from_str_radix(&digits, radix).ok().filter(|_| digits.len() == 2);
            number.ok_or_else(|| {
                format!("`\\{}` needs two digits of base {radix}", char::from(letter))
            })
        };
        match (letter, ESCAPES.iter().find(|(known, _)| *known == letter)) {
            (b'x', _) => bytes.push(number(16)?),
            (b'0', _) => bytes.push(number(8)?),
            (_, Some(&(_, meant))) => bytes.push(meant),
            (_, None) => bytes.extend([byte, letter]),
        }
    }
    Ok(bytes)
}

/// An expectation for just this line of output, inside a fence that ends with `ticks`.
pub fn written(line: &[u8], is_first: bool, ticks: &str) -> String {
    let bare = line.strip_suffix(b"\n").unwrap_or(line);
    let is_syntax = bare.starts_with(ticks.as_bytes())
        || (is_first && (bare == b">" || bare.starts_with(b"> ")));
    let is_hidden = |c: char| c.is_control() || is_active(c);
    match str::from_utf8(bare) {
        Ok(text) if !is_syntax && !text.contains(is_hidden) => match bare.len() < line.len() {
            false => format!("{text}{NO_EOL}"),
            true if ending(text).is_some() || exit_code(text).is_some() => {
                format!("{text} (equal)")
            }
            true => text.into(),
        },
        _ => {
            let mut text = String::new();
            for chunk in bare.utf8_chunks() {
                for c in chunk.valid().chars() {
                    let is_plain = !(is_hidden(c) || c == '\\' || (is_syntax && text.is_empty()));
                    text += &if is_plain { c.into() } else { escape(c.to_string().as_bytes()) };
                }
                text += &escape(chunk.invalid());
            }
            // scrut would take this ending off.
            let text =
                text.strip_suffix(NO_EOL).map_or(text.clone(), |it| format!(r"{it} (no-eol\x29"));
            format!("{text} (escaped)")
        }
    }
}

fn escape(bytes: &[u8]) -> String {
    let one =
        |byte: &u8| match ESCAPES.iter().find(|(letter, meant)| meant == byte && *letter != b'e') {
            Some(&(letter, _)) => format!("\\{}", char::from(letter)),
            None => format!("\\x{byte:02x}"),
        };
    bytes.iter().map(one).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_line_is_written_so_that_it_matches() {
        let lines: [&[u8]; 9] = [
            b"a\n",
            b"a",
            b"[3]\n",
            b"a (glob)\n",
            b"a (re)",
            b"> a\n",
            b"```\n",
            b"\t\\\xff\r\n",
            b"\t (no-eol)\n",
        ];
        for line in lines {
            let text = written(line, true, "```");
            assert!(!text.starts_with(['>', '`']) && exit_code(&text).is_none(), "{text}");
            let expectation = Expectation::parse(&text).unwrap();
            assert_eq!(expectation.matches_each(&[line, b"b\n"]), Ok(vec![true, false]), "{text}");
        }
    }
}
