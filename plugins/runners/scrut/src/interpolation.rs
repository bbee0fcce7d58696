//! The shell's variables in expectations, for a case that is `interpolated`.

use std::collections::BTreeMap;

use crate::document::Case;

pub type Values = BTreeMap<String, String>;

/// The name at the start of what follows a `$`, and the text after it.
fn name_at(text: &str) -> Option<(&str, &str)> {
    let is_part = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let (name, rest) = match text.strip_prefix('{') {
        Some(braced) => braced.split_once('}')?,
        None => text.split_at(text.find(|c| !is_part(c)).unwrap_or(text.len())),
    };
    let is_name = name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(is_part);
    is_name.then_some((name, rest))
}

pub fn mentioned(case: &Case) -> Vec<&str> {
    let after_dollars = case.expected.iter().flat_map(|(_, text)| text.split('$').skip(1));
    after_dollars.filter_map(|text| Some(name_at(text)?.0)).collect()
}

/// `$$` is a dollar sign, and a name with no value stays.
pub fn interpolate(mut text: &str, values: &Values) -> String {
    let mut done = String::new();
    while let Some((before, after)) = text.split_once('$') {
        let known =
            name_at(after).and_then(|(name, rest)| Some((values.get(name)?.as_str(), rest)));
        let (value, rest) = known.unwrap_or(("$", after.strip_prefix('$').unwrap_or(after)));
        done.extend([before, value]);
        text = rest;
    }
    done + text
}
