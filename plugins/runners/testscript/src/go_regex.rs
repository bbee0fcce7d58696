//! A regex in Go's syntax, as one in Rust's.
//!
//! In Go, `\d`, `\w`, `\s` and `\b` know only ASCII; a brace that counts nothing is itself; classes
//! do not nest and have no operators; and any punctuation may be escaped.

use std::iter::Peekable;
use std::str::Chars;

type Rest<'a> = Peekable<Chars<'a>>;

enum Item {
    Character(char),
    /// In Rust's syntax already.
    Other(String),
}

pub fn translate(pattern: &str) -> Result<String, String> {
    let (mut rust, mut rest) = (String::new(), pattern.chars().peekable());
    while let Some(c) = rest.next() {
        match c {
            '\\' if rest.next_if_eq(&'Q').is_some() => rust += &quoted(&mut rest),
            '\\' => rust += &escape(&mut rest)?.text(),
            '[' => rust += &class(&mut rest)?,
            '{' => rust += &count(&mut rest).unwrap_or_else(|| literal('{')),
            ']' | '}' => rust += &literal(c),
            _ => rust.push(c),
        }
    }
    Ok(rust)
}

impl Item {
    fn text(self) -> String {
        match self {
            Self::Character(c) => literal(c),
            Self::Other(text) => text,
        }
    }
}

fn literal(c: char) -> String {
    if c.is_alphanumeric() { c.into() } else { format!(r"\x{{{:x}}}", u32::from(c)) }
}

/// What follows `\Q`, up to `\E`.
fn quoted(rest: &mut Rest<'_>) -> String {
    let next = || rest.next().filter(|&c| c != '\\' || rest.next_if_eq(&'E').is_none());
    std::iter::from_fn(next).map(literal).collect()
}

/// Takes the text up to and with a closing character, if `is_valid` accepts what is before that.
fn take_until(rest: &mut Rest<'_>, end: char, is_valid: impl Fn(&str) -> bool) -> Option<String> {
    let mut ahead = rest.clone();
    let length = ahead.position(|c| c == end)?;
    let text = Some(rest.clone().take(length).collect::<String>()).filter(|text| is_valid(text))?;
    *rest = ahead;
    Some(text)
}

/// `{N}`, `{N,}` or `{N,M}`, after its brace.
fn count(rest: &mut Rest<'_>) -> Option<String> {
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|it| it.is_ascii_digit());
    let is_count = |text: &str| {
        let (least, most) = text.split_once(',').unwrap_or((text, ""));
        is_number(least) && (most.is_empty() || is_number(most))
    };
    take_until(rest, '}', is_count).map(|text| format!("{{{text}}}"))
}

/// What follows a backslash.
fn escape(rest: &mut Rest<'_>) -> Result<Item, String> {
    let c = rest.next().ok_or("it ends in a backslash")?;
    let wrong = || format!(r"`\{c}` is not an escape that Go knows");
    let other = |text: &str| Ok(Item::Other(text.into()));
    let numbered = |digits: Option<String>, radix| {
        let number = digits.and_then(|digits| u32::from_str_radix(&digits, radix).ok());
        number.and_then(char::from_u32).map(Item::Character).ok_or_else(wrong)
    };
    let is_octal = |c: &char| c.is_digit(8);
    match c {
        'd' => other("[0-9]"),
        'D' => other("[^0-9]"),
        'w' => other("[0-9A-Za-z_]"),
        'W' => other("[^0-9A-Za-z_]"),
        's' => other(r"[\t\n\f\r ]"),
        'S' => other(r"[^\t\n\f\r ]"),
        'b' | 'B' => other(&format!(r"(?-u:\{c})")),
        'A' | 'z' => other(&format!(r"\{c}")),
        'a' | 'f' | 'n' | 'r' | 't' | 'v' => {
            let index = "afnrtv".find(c).ok_or_else(wrong)?;
            Ok(Item::Character(b"\x07\x0c\n\r\t\x0b"[index].into()))
        }
        'p' | 'P' => {
            let name = braced_or(rest, 1).ok_or_else(wrong)?;
            let is_negated = (c == 'P') != name.starts_with('^');
            let (letter, name) = (if is_negated { 'P' } else { 'p' }, name.trim_start_matches('^'));
            other(&format!(r"\{letter}{{{name}}}"))
        }
        'x' => numbered(braced_or(rest, 2), 16),
        '0'..='7' if c == '0' || rest.peek().is_some_and(is_octal) => {
            let more = std::iter::from_fn(|| rest.next_if(is_octal)).take(2);
            numbered(Some([c].into_iter().chain(more).collect()), 8)
        }
        _ if c.is_ascii() && !c.is_ascii_alphanumeric() => Ok(Item::Character(c)),
        _ => Err(wrong()),
    }
}

/// What is in the braces that come next, or else this many characters.
fn braced_or(rest: &mut Rest<'_>, length: usize) -> Option<String> {
    match rest.next_if_eq(&'{') {
        Some(_) => take_until(rest, '}', |_| true),
        None => (0..length).map(|_| rest.next()).collect(),
    }
}

/// A class, after its bracket.
fn class(rest: &mut Rest<'_>) -> Result<String, String> {
    let opening = if rest.next_if_eq(&'^').is_some() { "[^" } else { "[" };
    let mut members = String::new();
    while members.is_empty() || rest.next_if_eq(&']').is_none() {
        let first = member(rest)?;
        let mut ahead = rest.clone();
        let is_range = ahead.next() == Some('-') && ahead.next().is_some_and(|c| c != ']');
        if is_range && matches!(first, Item::Character(_)) {
            rest.next();
            members += &format!("{}-{}", first.text(), member(rest)?.text());
        } else {
            members += &first.text();
        }
    }
    Ok(format!("{opening}{members}]"))
}

fn member(rest: &mut Rest<'_>) -> Result<Item, String> {
    let is_name = |text: &str| text.len() > 2 && text.starts_with(':') && text.ends_with(':');
    match rest.next().ok_or("a `[` is not closed")? {
        '\\' => escape(rest),
        '[' => Ok(match take_until(rest, ']', is_name) {
            Some(name) => Item::Other(format!("[{name}]")),
            None => Item::Character('['),
        }),
        c => Ok(Item::Character(c)),
    }
}

#[cfg(test)]
mod tests {
    use super::translate;

    #[test]
    fn what_is_plain_text_to_go_stays_so() {
        for (go, rust) in [
            ("a{2,}{b}", r"a{2,}\x{7b}b\x{7d}"),
            (r"\Q.a\E.\<\101", r"\x{2e}a.\x{3c}A"),
            (r"[]a-c[&\d-]", r"[\x{5d}a-c\x{5b}\x{26}[0-9]\x{2d}]"),
            (r"[[:alpha:]]\p{^Greek}", r"[[:alpha:]]\P{Greek}"),
        ] {
            assert_eq!(translate(go).unwrap(), rust);
        }
        assert!([r"\1", r"\e", "[a", "\\"].iter().all(|go| translate(go).is_err()));
    }
}
