//! Text files as editors save them: UTF-8 or UTF-16, with a byte order mark or not, LF or CRLF.

/// How a file's characters are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Encoding {
    Utf8,
    Utf16Le,
    Utf16Be,
}

/// A file that is in no encoding that is read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("this is {problem}; save the file as UTF-8")]
pub struct Undecodable {
    /// The line at fault.
    pub line: u32,
    problem: &'static str,
}

impl Encoding {
    /// The encoding of text that begins with these bytes. UTF-16 without a byte
    /// order mark gives itself away by the zero half of its first character.
    pub fn of(start: &[u8]) -> Self {
        match start {
            [0xFF, 0xFE, ..] | [1..0x80, 0, ..] => Self::Utf16Le,
            [0xFE, 0xFF, ..] | [0, 1..0x80, ..] => Self::Utf16Be,
            _ => Self::Utf8,
        }
    }

    /// The bytes of a text.
    pub fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Self::Utf8 => text.into(),
            Self::Utf16Le => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Self::Utf16Be => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        }
    }
}

/// A file's characters, with any byte order mark and its own line ends.
pub fn characters(bytes: &[u8]) -> Result<String, Undecodable> {
    let fault = |before: &str, problem| Undecodable {
        line: (before.matches('\n').count() + 1).try_into().unwrap_or(0),
        problem,
    };
    let unit = match (bytes, Encoding::of(bytes)) {
        ([0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..], _) => return Err(fault("", "UTF-32")),
        (_, Encoding::Utf16Le) => u16::from_le_bytes,
        (_, Encoding::Utf16Be) => u16::from_be_bytes,
        (_, Encoding::Utf8) => {
            let valid = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
            return if valid.len() == bytes.len() {
                Ok(valid.into())
            } else {
                Err(fault(valid, "not valid UTF-8"))
            };
        }
    };
    let (pairs, _) = bytes.as_chunks();
    let text: String =
        char::decode_utf16(pairs.iter().copied().map(unit)).map_while(Result::ok).collect();
    if 2 * text.encode_utf16().count() == bytes.len() {
        Ok(text)
    } else {
        Err(fault(&text, "not valid UTF-16"))
    }
}

/// A file's text, without a byte order mark and with CRLF as LF.
pub fn text(bytes: &[u8]) -> Result<String, Undecodable> {
    Ok(characters(bytes)?.trim_start_matches('\u{feff}').replace("\r\n", "\n"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_means_the_same() {
        let clean = "a = 'é𝄞'\nb = 2\n";
        for lines in [clean.to_owned(), clean.replace('\n', "\r\n")] {
            for saved in [format!("\u{feff}{lines}"), lines] {
                for encoding in [Encoding::Utf8, Encoding::Utf16Le, Encoding::Utf16Be] {
                    assert_eq!(
                        text(&encoding.encode(&saved)).unwrap(),
                        clean,
                        "{saved:?} {encoding:?}"
                    );
                }
            }
        }
    }

    #[test]
    fn other_encodings_are_refused_rather_than_guessed() {
        assert_eq!(text(b"a\nb\ncaf\xe9\n").unwrap_err().line, 3);
        assert_eq!(text(b"\xff\xfea\0\n\0b").unwrap_err().line, 2);
        assert_eq!(text(b"\xff\xfe\0\0a\0\0\0").unwrap_err().problem, "UTF-32");
    }
}
