//! Choosing tests by name and by tag.

use regex::Regex;

#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// Each filter's text, and its regex if the text is a valid one.
    filters: Vec<(String, Option<Regex>)>,
    tags: Vec<String>,
    skipped_tags: Vec<String>,
}

impl Selection {
    pub fn new(filters: Vec<String>, tags: Vec<String>, skipped_tags: Vec<String>) -> Self {
        let filters = filters.into_iter().map(|text| (Regex::new(&text).ok(), text));
        Self { filters: filters.map(|(regex, text)| (text, regex)).collect(), tags, skipped_tags }
    }

    pub fn is_everything(&self) -> bool {
        self.filters.is_empty() && self.tags.is_empty() && self.skipped_tags.is_empty()
    }

    /// Whether the file's name alone chooses every test in it, whatever their names and tags.
    pub fn takes_all_of(&self, file: &str) -> bool {
        self.skipped_tags.is_empty() && self.includes(&[file], &[])
    }

    /// Whether a test is chosen. `names` holds the name of its file, and its own name.
    pub fn includes(&self, names: &[&str], tags: &[String]) -> bool {
        // A filter matches as plain text or as a regex. Test names often contain `$`, `(` or `*`,
        // and a name that is pasted as a filter must still match.
        let fits = |(text, regex): &(String, Option<Regex>)| {
            names.iter().any(|name| {
                name.contains(text) || regex.as_ref().is_some_and(|regex| regex.is_match(name))
            })
        };
        let has_any = |wanted: &[String]| wanted.iter().any(|tag| tags.contains(tag));
        (self.filters.is_empty() || self.filters.iter().any(fits))
            && (self.tags.is_empty() || has_any(&self.tags))
            && !has_any(&self.skipped_tags)
    }
}
