//! cram's globs: `*` is any text and `?` any character. A backslash escapes those two and itself.

#[derive(Clone, Copy, PartialEq)]
enum Wild {
    Any,
    One,
    Exactly(char),
}

/// To prysk, `?` is one byte; either reading will do.
pub fn matches(pattern: &str, text: &str) -> bool {
    let bytes = |text: &str| text.bytes().map(char::from).collect::<String>();
    matches_characters(pattern, text)
        || (!text.is_ascii() && matches_characters(&bytes(pattern), &bytes(text)))
}

fn matches_characters(pattern: &str, text: &str) -> bool {
    let mut chars = pattern.chars().peekable();
    let pattern: Vec<_> = std::iter::from_fn(|| {
        Some(match chars.next()? {
            '*' => Wild::Any,
            '?' => Wild::One,
            '\\' => Wild::Exactly(chars.next_if(|next| "*?\\".contains(*next)).unwrap_or('\\')),
            other => Wild::Exactly(other),
        })
    })
    .collect();
    let text: Vec<_> = text.chars().collect();

    // After a mismatch, the latest `*` takes one more character.
    let (mut at, mut seen, mut retry) = (0, 0, None);
    while seen < text.len() {
        match (pattern.get(at), retry) {
            (Some(Wild::Any), _) => (at, retry) = (at + 1, Some((at + 1, seen))),
            (Some(&wild), _) if wild == Wild::One || wild == Wild::Exactly(text[seen]) => {
                (at, seen) = (at + 1, seen + 1)
            }
            (_, Some((after, from))) => {
                (at, seen, retry) = (after, from + 1, Some((after, from + 1)))
            }
            (_, None) => return false,
        }
    }
    pattern[at..].iter().all(|&wild| wild == Wild::Any)
}

#[cfg(test)]
mod tests {
    use super::matches;

    #[test]
    fn globs() {
        for (pattern, text) in
            [("*", ""), ("a*b?", "a b bé"), (r"\*\\\d", r"*\\d"), ("[a]", "[a]"), ("??", "é")]
        {
            assert!(matches(pattern, text), "{pattern}");
        }
        for (pattern, text) in
            [("?", ""), ("a*b", "a b c"), (r"\*", "a"), ("[a]", "a"), ("a", "ab")]
        {
            assert!(!matches(pattern, text), "{pattern}");
        }
    }
}
