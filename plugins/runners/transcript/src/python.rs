//! Escapes and regexes as Python reads them, since cram files were written for it.

/// The bytes that an `(esc)` line stands for. An unknown escape stands for itself.
pub fn unescape(text: &str) -> Vec<u8> {
    let (mut bytes, mut rest) = (Vec::new(), text.as_bytes());
    while let Some((&byte, after)) = rest.split_first() {
        let (value, length) =
            if byte == b'\\' { escape(after).unwrap_or((byte, 0)) } else { (byte, 0) };
        bytes.push(value);
        rest = &after[length..];
    }
    bytes
}

/// The byte that this text after a backslash means, and how much of the text says so.
fn escape(text: &[u8]) -> Option<(u8, usize)> {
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

/// A `(re)` line's pattern, for the `regex` tool. As in cram, the end anchor binds to the last alternative.
pub fn regex(pattern: &str) -> String {
    let literal = |c: char| format!("\\x{{{:x}}}", u32::from(c));
    let (mut out, mut in_class) = (String::new(), false);
    let mut chars = pattern.chars().peekable();
    while let Some(c) = chars.next() {
        match (c, in_class) {
            ('\\', _) => match chars.next() {
                Some('Z') => out += r"\z",
                Some(letter) if letter.is_ascii_alphanumeric() => out.extend(['\\', letter]),
                Some(other) => out += &literal(other),
                None => out += "(",
            },
            ('[', false) => {
                in_class = true;
                out.extend([c].into_iter().chain(chars.next_if_eq(&'^')));
                out.extend(chars.next_if_eq(&']').map(literal));
            }
            ('[' | '&' | '~', true) => out += &literal(c),
            _ => {
                in_class &= c != ']';
                out.push(c);
            }
        }
    }
    format!(r"\A(?:{out}\z)")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes() {
        assert_eq!(unescape(r"\x1b[\0\101\t\\n\q\xz\"), b"\x1b[\0A\t\\n\\q\\xz\\");
    }

    #[test]
    fn what_only_python_takes_literally_is_escaped() {
        assert_eq!(regex(r"\<[][&]\d\Z"), r"\A(?:\x{3c}[\x{5d}\x{5b}\x{26}]\d\z\z)");
    }
}
