//! Output, as the lines of a transcript.

use provebox_sdk::text::is_active;

pub const ESCAPED: &str = " (esc)";

/// Each without its line feed, with `(no-eol)` on one that has none, and the status last.
pub fn lines(output: &[u8], status: u8) -> Vec<Vec<u8>> {
    let line = |line: &[u8]| {
        line.strip_suffix(b"\n").map_or_else(|| [line, b" (no-eol)"].concat(), Vec::from)
    };
    let status = (status != 0).then(|| format!("[{status}]").into());
    output.split_inclusive(|&byte| byte == b'\n').map(line).chain(status).collect()
}

/// The line itself, if it can stand in a text file and be read there.
pub fn readable(line: &[u8]) -> Option<&str> {
    str::from_utf8(line).ok().filter(|text| !text.contains(is_active))
}

/// The line as cram writes it: anything but printable ASCII makes it an `(esc)` line.
pub fn in_ascii(line: &[u8]) -> String {
    match readable(line) {
        Some(text) if text.is_ascii() => text.into(),
        _ => line.iter().map(|&byte| escape(byte)).chain([ESCAPED.into()]).collect(),
    }
}

/// The line as `--update` writes it. It must not read as a command or as the end of a fence.
pub fn written(line: &[u8], fence: Option<char>) -> String {
    let closes_fence =
        fence.is_some_and(|mark| line.trim_ascii_start().starts_with(&[mark as u8; 3]));
    match (line, readable(line)) {
        ([first, rest @ ..], _)
            if closes_fence || line.starts_with(b"$ ") || line.starts_with(b"> ") =>
        {
            format!("\\x{first:02x}{}", escaped(rest))
        }
        (_, Some(text)) => text.into(),
        _ => escaped(line),
    }
}

/// Escapes only what is not readable.
fn escaped(line: &[u8]) -> String {
    let mut text = String::new();
    for chunk in line.utf8_chunks() {
        for c in chunk.valid().chars() {
            match is_active(c) || c == '\\' {
                true => text.extend(c.to_string().bytes().map(escape)),
                false => text.push(c),
            }
        }
        text.extend(chunk.invalid().iter().copied().map(escape));
    }
    text + ESCAPED
}

fn escape(byte: u8) -> String {
    match byte {
        b'\'' | b'"' => char::from(byte).into(),
        _ => byte.escape_ascii().to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::python::unescape;

    #[test]
    fn what_is_written_reads_back() {
        for line in [&b"a\tb\\n"[..], b"$ a", b"> a", b" ```", b"\xff\r", "é\u{202e}".as_bytes()] {
            let text = written(line, Some('`'));
            assert_eq!(unescape(text.strip_suffix(ESCAPED).unwrap()), line);
            assert_eq!(readable(text.as_bytes()), Some(&*text));
        }
        assert_eq!(written("☺ \\".as_bytes(), None), "☺ \\");
    }
}
