//! Showing text that a terminal would otherwise act on.

use std::borrow::Cow;

/// Makes text safe to print: a control character, or one that reorders the
/// text around it, becomes a symbol for itself. Line feeds and tabs stay.
///
/// ```
/// assert_eq!(provebox_text::inert("\x1b[2Jhi\r\n"), "␛[2Jhi␍\n");
/// ```
pub fn inert(text: &str) -> Cow<'_, str> {
    replace(text, |c| is_active(c) && !matches!(c, '\n' | '\t'))
}

/// Like [`inert`], for text that must stay on one line.
pub fn inert_line(text: &str) -> Cow<'_, str> {
    replace(text, is_active)
}

/// Whether a terminal would act on the character rather than show it.
pub fn is_active(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Appends a visible stand-in for a character: `␍`, or `⟨U+200B⟩`.
pub fn push_symbol(out: &mut String, c: char) {
    match char::from_u32(0x2400 + u32::from(c)) {
        Some(picture) if c < ' ' => out.push(picture),
        _ if c == '\x7f' => out.push('␡'),
        _ => out.push_str(&format!("⟨U+{:04X}⟩", u32::from(c))),
    }
}

fn replace(text: &str, hidden: impl Fn(char) -> bool) -> Cow<'_, str> {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) || !text.contains(&hidden) {
        return text.into();
    }
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if hidden(c) {
            push_symbol(&mut shown, c);
        } else {
            shown.push(c);
        }
    }
    shown.into()
}
