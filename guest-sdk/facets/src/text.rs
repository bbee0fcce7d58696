//! Wording shared by the host and the plugins.

use std::borrow::Cow;

/// Makes text safe to print: a control character, or one that reorders the
/// text around it, becomes a symbol for itself. Line feeds and tabs stay.
///
/// ```
/// assert_eq!(provebox_facets::text::inert("\x1b[2Jhi\r\n"), "␛[2Jhi␍\n");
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

/// Whether Perl takes the string for true. Test2 leaves out a name or a reason that is not.
pub fn is_true(text: &str) -> bool {
    !matches!(text, "" | "0")
}

/// What to say about a word that is none of the known ones.
pub fn suggest(word: &str, known: &[impl AsRef<str>]) -> String {
    let known: Vec<&str> = known.iter().map(AsRef::as_ref).collect();
    let word: String = word.chars().take(100).flat_map(char::to_lowercase).collect();
    let closest = known.iter().map(|name| (strsim::osa_distance(&word, name), name)).min();
    match closest {
        None => "none is expected here".to_owned(),
        Some((edits, name)) if edits <= name.len().div_ceil(3) => format!("did you mean `{name}`?"),
        Some(_) => format!("expected one of: {}", known.join(", ")),
    }
}

/// A number and its noun: "1 file", "2 files".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
