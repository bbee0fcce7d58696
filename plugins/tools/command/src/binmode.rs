//! The encoding of a command's three streams.

use anstream::adapter::{strip_bytes, strip_str};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use provebox_sdk::{Arg, Result, Value};

/// An encoding, named as in Perl's `binmode` or on its own.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Binmode {
    /// Bytes stay bytes, and text is UTF-8.
    #[default]
    Raw,
    // The Encoding Standard takes these two names to mean Windows-1252, and
    // "UTF-16" to mean little-endian. A test that names them means what it says.
    Ascii,
    Latin1,
    /// Either byte order, after a byte order mark.
    Utf16,
    Standard(&'static Encoding),
}

impl Binmode {
    pub fn parse(arg: &Arg) -> Result<Self> {
        let given = arg.text()?;
        let layer = given.trim().trim_start_matches(':').to_ascii_lowercase();
        let name = layer.strip_prefix("encoding(").and_then(|rest| rest.strip_suffix(')'));
        let name = name.unwrap_or(&layer);
        Ok(match name.replace(['-', '_'], "").as_str() {
            "raw" | "bytes" => Self::Raw,
            "ascii" | "usascii" => Self::Ascii,
            "latin1" | "iso88591" | "l1" => Self::Latin1,
            "utf16" => Self::Utf16,
            "utf16le" => Self::Standard(UTF_16LE),
            "utf16be" => Self::Standard(UTF_16BE),
            "shiftjis" => Self::Standard(encoding_rs::SHIFT_JIS),
            _ => Self::Standard(Encoding::for_label_no_replacement(name.as_bytes()).ok_or_else(
                || {
                    arg.invalid(format!(
                        "must be an encoding such as \"latin1\" or \"UTF-16LE\", not {given:?}"
                    ))
                },
            )?),
        })
    }

    /// Encodes input, or says why it cannot be.
    pub fn encode(self, text: &str) -> Result<Vec<u8>, String> {
        let utf16 = |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order);
        let encoded = match self {
            Self::Raw => Some(text.into()),
            Self::Ascii => text.is_ascii().then(|| text.into()),
            Self::Latin1 => text.chars().map(|c| u8::try_from(c).ok()).collect(),
            Self::Utf16 => Some([0xFE, 0xFF].into_iter().chain(utf16(u16::to_be_bytes)).collect()),
            Self::Standard(encoding) if encoding == UTF_16LE => {
                Some(utf16(u16::to_le_bytes).collect())
            }
            Self::Standard(encoding) if encoding == UTF_16BE => {
                Some(utf16(u16::to_be_bytes).collect())
            }
            Self::Standard(encoding) => {
                let (bytes, _, unmappable) = encoding.encode(text);
                (!unmappable).then(|| bytes.into())
            }
        };
        encoded.ok_or_else(|| format!("has a character that {} cannot encode", self.name()))
    }

    pub fn decode(self, bytes: Vec<u8>) -> Stream {
        let strictly = |encoding: &'static Encoding, bytes| {
            encoding.decode_without_bom_handling_and_without_replacement(bytes).map(String::from)
        };
        let text = match self {
            Self::Raw => None,
            Self::Ascii if !bytes.is_ascii() => None,
            Self::Ascii | Self::Latin1 => Some(bytes.iter().copied().map(char::from).collect()),
            Self::Utf16 => match bytes.as_slice() {
                [0xFF, 0xFE, rest @ ..] => strictly(UTF_16LE, rest),
                [0xFE, 0xFF, rest @ ..] | rest => strictly(UTF_16BE, rest),
            },
            Self::Standard(encoding) => strictly(encoding, &bytes),
        };
        Stream { bytes, text, binmode: self }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Raw => "UTF-8",
            Self::Ascii => "ASCII",
            Self::Latin1 => "ISO-8859-1",
            Self::Utf16 => "UTF-16",
            Self::Standard(encoding) => encoding.name(),
        }
    }
}

/// What a command wrote to one stream.
#[derive(Clone)]
pub struct Stream {
    bytes: Vec<u8>,
    text: Option<String>,
    binmode: Binmode,
}

impl Stream {
    /// The bytes as they came.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The decoded text, as UTF-8; without one, the bytes as they came.
    pub fn readable(&self) -> &[u8] {
        self.text.as_ref().map_or(&self.bytes, |text| text.as_bytes())
    }

    /// The stream without colours and other escape sequences.
    pub fn without_ansi(&self) -> Self {
        let text = self.text.as_deref().map(|text| strip_str(text).to_string());
        let bytes = text.clone().map_or_else(|| strip_bytes(&self.bytes).into_vec(), Vec::from);
        Self { bytes, text, binmode: self.binmode }
    }

    /// The encoding that the stream should have been in, and is not.
    pub fn undecodable_as(&self) -> Option<&'static str> {
        (self.binmode != Binmode::Raw && self.text.is_none()).then(|| self.binmode.name())
    }
}

impl From<Stream> for Value {
    fn from(stream: Stream) -> Self {
        stream.text.map_or(Self::Bytes(stream.bytes), Self::Text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn binmode(name: &str) -> Binmode {
        Binmode::parse(&Arg::new(name.into())).unwrap()
    }

    #[test]
    fn text_goes_there_and_back() {
        for (name, text, bytes) in [
            (":utf8", "é", &b"\xc3\xa9"[..]),
            (":encoding(ISO-8859-1)", "é\u{80}", b"\xe9\x80"),
            ("cp1252", "€", b"\x80"),
            ("UTF-16LE", "é", b"\xe9\0"),
            ("utf-16be", "é", b"\0\xe9"),
            ("UTF-16", "é", b"\xfe\xff\0\xe9"),
            ("Shift_JIS", "あ", b"\x82\xa0"),
        ] {
            assert_eq!(binmode(name).encode(text).unwrap(), bytes, "{name}");
            assert_eq!(binmode(name).decode(bytes.into()).readable(), text.as_bytes(), "{name}");
        }
    }

    #[test]
    fn nothing_is_replaced_silently() {
        for name in ["ascii", "latin1", "Shift_JIS"] {
            assert!(binmode(name).encode("€").is_err(), "{name}");
        }
        for name in ["ascii", "UTF-8", "UTF-16LE"] {
            assert!(binmode(name).decode(vec![0xFF]).undecodable_as().is_some(), "{name}");
        }
        assert!(binmode(":raw").decode(vec![0xFF]).undecodable_as().is_none());
    }
}
