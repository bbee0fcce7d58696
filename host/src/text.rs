//! Reading files that people write, however their editor saved them.

use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::limits::{Breach, Limit, Limits};

#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error("cannot read the file: {}", reason(.0))]
    Io(#[from] io::Error),
    #[error("it is not a regular file")]
    NotAFile,
    #[error(transparent)]
    TooLarge(#[from] Breach),
    #[error("this is not valid {encoding}; save the file as UTF-8")]
    Encoding { line: u32, encoding: &'static str },
    #[error("the file is in UTF-32; save it as UTF-8")]
    Utf32,
}

impl ReadError {
    /// The line at fault, or 0.
    pub fn line(&self) -> u32 {
        if let Self::Encoding { line, .. } = self { *line } else { 0 }
    }
}

/// An I/O error in words, without its number.
pub fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_owned()
}

/// Reads a regular file that is within a size limit.
pub fn read_bytes(path: &Path, limits: &Limits, limit: Limit) -> Result<Vec<u8>, ReadError> {
    // Asked before opening, which on a named pipe would block.
    let metadata = path.metadata()?;
    if !metadata.is_file() {
        return Err(ReadError::NotAFile);
    }
    let size = metadata.len().try_into().unwrap_or(usize::MAX);
    limits.check(limit, size, "the file")?;
    let mut bytes = Vec::with_capacity(size);
    std::fs::File::open(path)?.take(limits.most(limit) as u64 + 1).read_to_end(&mut bytes)?;
    limits.check(limit, bytes.len(), "the file")?;
    Ok(bytes)
}

/// Reads UTF-8 or UTF-16 text, without its byte order mark and with CRLF as LF.
pub fn read_text(path: &Path, limits: &Limits) -> Result<String, ReadError> {
    decode(&read_bytes(path, limits, Limit::FileSize)?)
}

/// The encoding of text that begins with these bytes. UTF-16 without a byte
/// order mark gives itself away by the zero half of its first character.
pub fn encoding_of(start: &[u8]) -> &'static Encoding {
    match start {
        [0xFF, 0xFE, ..] | [1..0x80, 0, ..] => UTF_16LE,
        [0xFE, 0xFF, ..] | [0, 1..0x80, ..] => UTF_16BE,
        _ => UTF_8,
    }
}

fn decode(bytes: &[u8]) -> Result<String, ReadError> {
    if let [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] = bytes {
        return Err(ReadError::Utf32);
    }
    let encoding = encoding_of(bytes);
    let mut decoder = encoding.new_decoder_with_bom_removal();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut text = String::with_capacity(room.unwrap_or_default());
    match decoder.decode_to_string_without_replacement(bytes, &mut text, true) {
        (DecoderResult::InputEmpty, _) => {
            Ok(text.trim_start_matches('\u{feff}').replace("\r\n", "\n"))
        }
        _ => {
            let line = (text.matches('\n').count() + 1).try_into().unwrap_or(0);
            Err(ReadError::Encoding { line, encoding: encoding.name() })
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_means_the_same() {
        let clean = "a = 'é𝄞'\nb = 2\n";
        for text in [clean.to_owned(), clean.replace('\n', "\r\n")] {
            for text in [format!("\u{feff}{text}"), text] {
                let utf16 =
                    |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
                for bytes in
                    [text.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
                {
                    assert_eq!(decode(&bytes).unwrap(), clean, "{bytes:x?}");
                }
            }
        }
    }

    #[test]
    fn other_encodings_are_refused_rather_than_guessed() {
        assert_eq!(decode(b"a\nb\ncaf\xe9\n").unwrap_err().line(), 3);
        assert_eq!(decode(b"\xff\xfea\0\n\0b").unwrap_err().line(), 2);
        assert!(matches!(decode(b"\xff\xfe\0\0a\0\0\0"), Err(ReadError::Utf32)));
    }
}
