//! Words for messages.

/// Whether Perl takes the string for true. Test2 leaves out a name or a reason that is not.
pub fn is_true(text: &str) -> bool {
    !matches!(text, "" | "0")
}

/// What to say about a word that is none of the known ones.
pub fn suggest(word: &str, known: &[impl AsRef<str>]) -> String {
    let all = || known.iter().map(AsRef::as_ref).collect::<Vec<_>>().join(", ");
    match nearest(word, known) {
        Some(name) => format!("did you mean `{name}`?"),
        None if known.is_empty() => "none is expected here".to_owned(),
        None => format!("expected one of: {}", all()),
    }
}

/// The known word that this one may be a misspelling of.
pub fn nearest<'a>(word: &str, known: &'a [impl AsRef<str>]) -> Option<&'a str> {
    let lower =
        |text: &str| text.chars().take(100).flat_map(char::to_lowercase).collect::<String>();
    let word = lower(word);
    let distance = |name: &'a str| (strsim::osa_distance(&word, &lower(name)), name);
    let (edits, name) = known.iter().map(AsRef::as_ref).map(distance).min()?;
    (edits <= name.len().div_ceil(3)).then_some(name)
}

/// A number and its noun: "1 file", "2 files".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
