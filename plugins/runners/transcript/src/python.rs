//! Escapes and regexes as Python has them, since cram files were written for it.

use std::iter::Peekable;
use std::str::Chars;

use crate::output::ESCAPED;

/// The bytes that an `(esc)` line stands for. An unknown escape stands for itself.
pub fn unescape(text: &str) -> Vec<u8> {
    let (mut bytes, mut rest) = (Vec::new(), text.as_bytes());
    while let Some((&byte, after)) = rest.split_first() {
        let (value, length) =
            if byte == b'\\' { read_escape(after).unwrap_or((byte, 0)) } else { (byte, 0) };
        bytes.push(value);
        rest = &after[length..];
    }
    bytes
}

/// The byte that this text after a backslash means, and how much of the text says so.
fn read_escape(text: &[u8]) -> Option<(u8, usize)> {
    let number = |digits: &[u8], radix| {
        digits.iter().try_fold(0, |sum, &d| Some(sum * radix + char::from(d).to_digit(radix)?))
    };
    match *text.first()? {
        b'x' => Some((number(text.get(1..3)?, 16)? as u8, 3)),
        b'0'..=b'7' => {
            let length =
                text.iter().take(3).take_while(|digit| matches!(digit, b'0'..=b'7')).count();
            Some((number(&text[..length], 8)? as u8, length))
        }
        letter => {
            let index = b"abfnrtv\\'\"".iter().position(|&known| known == letter)?;
            Some((b"\x07\x08\x0c\n\r\t\x0b\\'\""[index], 1))
        }
    }
}

/// An `(esc)` line for these bytes. `spell` gives the escape of each character that needs one.
pub fn escape(line: &[u8], spell: impl Fn(char) -> Option<String>) -> String {
    let mut text = String::new();
    for chunk in line.utf8_chunks() {
        for c in chunk.valid().chars() {
            match spell(c) {
                Some(escape) => text += &escape,
                None if c == '\\' => text += r"\\",
                None => text.push(c),
            }
        }
        text.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    text + ESCAPED
}

/// A character as the escapes of its bytes.
pub fn escape_bytes(c: char) -> String {
    c.to_string().as_bytes().escape_ascii().to_string()
}

/// cram escapes each byte that is not printable ASCII.
pub fn as_cram_writes(line: &[u8]) -> String {
    escape_if_needed(line, |c| (!matches!(c, ' '..='~')).then(|| escape_bytes(c)))
}

/// prysk escapes each character that is not printable, by its number.
pub fn as_prysk_writes(line: &[u8]) -> String {
    escape_if_needed(line, |c| match u32::from(c) {
        _ if is_printable(c) => None,
        ..0x80 => Some(escape_bytes(c)),
        number @ ..0x100 => Some(format!("\\x{number:02x}")),
        number @ ..0x1_0000 => Some(format!("\\u{number:04x}")),
        number => Some(format!("\\U{number:08x}")),
    })
}

fn escape_if_needed(line: &[u8], spell: impl Fn(char) -> Option<String>) -> String {
    match str::from_utf8(line) {
        Ok(text) if text.chars().all(|c| spell(c).is_none()) => text.into(),
        _ => escape(line, spell),
    }
}

/// Python's `isprintable`. Rust has the same rule, for any character but a string's first.
fn is_printable(c: char) -> bool {
    matches!(c, ' '..='~') || String::from_iter([' ', c]).escape_debug().count() == 2
}

/// A `(re)` line's pattern, for the `regex` tool. As in cram, the end anchor binds to the last
/// alternative. `None` if its brackets do not pair.
pub fn regex(pattern: &str) -> Option<String> {
    let (mut out, mut depth) = (String::new(), 0_u32);
    let mut chars = pattern.chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            '\\' if chars.next_if_eq(&'Z').is_some() => out += r"\z",
            '\\' => out += &escaped_atom(&mut chars)?,
            '[' => out += &class(&mut chars)?,
            '{' => out += &repetition(&mut chars).unwrap_or_else(|| literal(c)),
            _ => {
                depth = (depth + u32::from(c == '(')).checked_sub(u32::from(c == ')'))?;
                out.push(c);
            }
        }
    }
    Some(format!(r"\A(?:{out}\z)"))
}

type Rest<'a> = Peekable<Chars<'a>>;

fn literal(c: char) -> String {
    format!("\\x{{{:x}}}", u32::from(c))
}

/// What follows a backslash.
fn escaped_atom(chars: &mut Rest<'_>) -> Option<String> {
    Some(match chars.next()? {
        'x' => format!("\\x{}{}", chars.next()?, chars.next()?),
        '0' => {
            let digits = std::iter::from_fn(|| chars.next_if(|c| c.is_digit(8))?.to_digit(8));
            literal(char::from_u32(digits.take(2).fold(0, |sum, digit| sum * 8 + digit))?)
        }
        letter if letter.is_ascii_alphanumeric() => format!("\\{letter}"),
        other => literal(other),
    })
}

/// What follows a `[`. Python has no nested classes and no operators on them.
fn class(chars: &mut Rest<'_>) -> Option<String> {
    let member = |chars: &mut Rest<'_>| match chars.next()? {
        '\\' => escaped_atom(chars),
        other => Some(literal(other)),
    };
    let mut out = String::from_iter(['['].into_iter().chain(chars.next_if_eq(&'^')));
    loop {
        out += &member(chars)?;
        if chars.next_if_eq(&'-').is_some() {
            let is_range = chars.peek() != Some(&']');
            out += &if is_range { format!("-{}", member(chars)?) } else { literal('-') };
        }
        if chars.next_if_eq(&']').is_some() {
            return Some(out + "]");
        }
    }
}

/// What follows a `{`, if that is a count. Either bound may be left out.
fn repetition(chars: &mut Rest<'_>) -> Option<String> {
    let mut ahead = chars.clone();
    let bounds: String =
        std::iter::from_fn(|| ahead.next_if(|&c| c.is_ascii_digit() || c == ',')).collect();
    if ahead.next() != Some('}') || bounds.is_empty() || bounds.matches(',').count() > 1 {
        return None;
    }
    *chars = ahead;
    Some(format!("{{{}{bounds}}}", if bounds.starts_with(',') { "0" } else { "" }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes() {
        assert_eq!(unescape(r"\x1b[\0\101\t\\n\q\xz\"), b"\x1b[\0A\t\\n\\q\\xz\\");
    }

    #[test]
    fn cram_escapes_bytes_and_prysk_characters() {
        let line = ["e\u{301}'\\\t\u{a0}\u{200b}".as_bytes(), b"\xff"].concat();
        assert_eq!(as_cram_writes(&line), r"e\xcc\x81'\\\t\xc2\xa0\xe2\x80\x8b\xff (esc)");
        assert_eq!(as_prysk_writes(&line), "e\u{301}'\\\\\\t\\xa0\\u200b\\xff (esc)");
        assert_eq!(as_prysk_writes("é\\".as_bytes()), "é\\");
    }

    #[test]
    fn what_only_python_takes_literally_is_escaped() {
        for (pattern, translated) in [
            (r"\<[][&]\d\Z", r"\x{3c}[\x{5d}\x{5b}\x{26}]\d\z"),
            (r"[+--][^\w-]", r"[\x{2b}-\x{2d}][^\w\x{2d}]"),
            (r"a{,2}{b}\033", r"a{0,2}\x{7b}b}\x{1b}"),
        ] {
            assert_eq!(regex(pattern), Some(format!(r"\A(?:{translated}\z)")));
        }
        assert_eq!(["a)|(b", "[a", "a\\"].map(regex), [None, None, None]);
    }
}
