//! Words for messages.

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
