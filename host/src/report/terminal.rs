//! What a formatter may send to a terminal: text, colour and cursor movement.
//!
//! Other control sequences can set the title, write the clipboard, or make the
//! terminal type into the shell. They are shown instead.

use provebox_text::push_symbol;

/// No sequence that is let through is longer.
const LONGEST: usize = 64;

/// Makes output safe for a terminal. An escape sequence or character that is incomplete at the end
/// of one write is kept for the next.
#[derive(Debug, Default)]
pub struct Filter {
    pending: Vec<u8>,
}

impl Filter {
    pub fn apply(&mut self, bytes: &[u8]) -> String {
        let mut input = std::mem::take(&mut self.pending);
        input.extend(bytes);
        let last = input.utf8_chunks().last().map_or(&[][..], |chunk| chunk.invalid());
        let split_character = str::from_utf8(last).is_err_and(|error| error.error_len().is_none());
        let (whole, tail) =
            input.split_at(input.len() - if split_character { last.len() } else { 0 });

        let text = String::from_utf8_lossy(whole);
        let (mut shown, mut rest) = (String::with_capacity(text.len()), &*text);
        while let Some(c) = rest.chars().next() {
            let mut length = c.len_utf8();
            match (c, sequence(rest)) {
                (_, Sequence::Incomplete) => break,
                (_, Sequence::Allowed(allowed)) => {
                    length = allowed;
                    shown.push_str(&rest[..length]);
                }
                ('\n' | '\r' | '\t' | '\x08', _) => shown.push(c),
                _ if c.is_control() => push_symbol(&mut shown, c),
                _ => shown.push(c),
            }
            rest = &rest[length..];
        }
        self.pending = [rest.as_bytes(), tail].concat();
        shown
    }
}

enum Sequence {
    /// An allowed sequence, with its length in bytes.
    Allowed(usize),
    Incomplete,
    Other,
}

/// What kind of escape sequence the text starts with.
fn sequence(text: &str) -> Sequence {
    let parameters = match text.as_bytes() {
        [0x1B] => return Sequence::Incomplete,
        [0x1B, b'[', parameters @ ..] => parameters,
        _ => return Sequence::Other,
    };
    let count =
        parameters.iter().take(LONGEST).take_while(|byte| matches!(byte, b'0'..=b';')).count();
    match parameters.get(count) {
        None => Sequence::Incomplete,
        // Style, movement, and erasing; but not `3J`, which erases the scrollback too.
        Some(b'm' | b'A'..=b'H' | b'K') => Sequence::Allowed(count + 3),
        Some(b'J') if !parameters[..count].contains(&b'3') => Sequence::Allowed(count + 3),
        Some(_) => Sequence::Other,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The result must not depend on how the bytes are split into writes.
    fn filtered(bytes: &[u8]) -> String {
        let mut filter = Filter::default();
        let whole = Filter::default().apply(bytes);
        assert_eq!(bytes.chunks(1).map(|byte| filter.apply(byte)).collect::<String>(), whole);
        whole
    }

    #[test]
    fn colour_and_movement_pass() {
        let text = "\x1b[1;38:5:9mé\x1b[0m\r\x1b[2A\x1b[J\t\x1b[K\n";
        assert_eq!(filtered(text.as_bytes()), text);
    }

    #[test]
    fn all_else_is_shown() {
        assert_eq!(filtered(b"\x1b]52;c;eA==\x07"), "␛]52;c;eA==␇");
        assert_eq!(filtered(b"\x1b[6n\x1b[?1049h\x1b[3J\x1bc\x1bP."), "␛[6n␛[?1049h␛[3J␛c␛P.");
        assert_eq!(filtered("\u{9b}6n\x1b\x1b[m".as_bytes()), "⟨U+009B⟩6n␛\x1b[m");
        assert_eq!(filtered(b"\x9b6n"), "\u{fffd}6n");
    }
}
