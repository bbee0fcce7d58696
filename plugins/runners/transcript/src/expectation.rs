//! Whether expected lines match lines of output.

use std::cell::OnceCell;

use provebox_sdk::snapshot::{Dialect, Output, Pattern};
use provebox_sdk::{Cause, Regex, Result};

use crate::output::{ESCAPED, Line, Reading};
use crate::{glob, python};

const GLOB: &str = " (glob)";
const REGEX: &str = " (re)";

/// A line of output that is being compared. Its spellings are worked out once, if at all.
pub struct Subject<'a> {
    line: &'a Line<'a>,
    reading: &'a Reading,
    spellings: OnceCell<Vec<String>>,
}

impl<'a> Subject<'a> {
    pub fn new(line: &'a Line<'a>, reading: &'a Reading) -> Self {
        Self { line, reading, spellings: OnceCell::new() }
    }

    fn spellings(&self) -> &[String] {
        self.spellings.get_or_init(|| self.reading.spellings(self.line))
    }

    fn is(&self, bytes: &[u8]) -> bool {
        self.reading.forms(self.line).iter().any(|form| **form == *bytes)
    }

    fn is_spelled(&self, text: &str) -> bool {
        *self.line.bytes == *text.as_bytes() || self.spellings().iter().any(|own| own == text)
    }

    /// A line may have a placeholder for one match of a redaction, and spell out another.
    fn fits(&self, pattern: &Pattern) -> bool {
        let forms = [&self.line.bytes, &self.reading.portable(&self.line.bytes)];
        forms
            .iter()
            .any(|line| pattern.matches(&Output::of_line(line, &self.reading.placeholders), 0))
    }
}

pub fn is_pattern(expected: &str) -> bool {
    expected.ends_with(GLOB) || expected.ends_with(REGEX)
}

/// Whether each of the lines matches. A regex is compiled once for them all.
pub fn matches_each(expected: &str, lines: &[Subject<'_>]) -> Result<Vec<bool>> {
    let by_ending = if let Some(escaped) = expected.strip_suffix(ESCAPED) {
        let bytes = python::unescape(escaped);
        lines.iter().map(|line| line.is(&bytes)).collect()
    } else if let Some(pattern) = expected.strip_suffix(GLOB) {
        let matches =
            |line: &Subject<'_>| line.spellings().iter().any(|text| glob::matches(pattern, text));
        lines.iter().map(matches).collect()
    } else if let Some(pattern) = expected.strip_suffix(REGEX) {
        regex_matches_each(pattern, lines)?
    } else {
        let known =
            lines.first().map(|line| &line.reading.placeholders).filter(|_| expected.contains('['));
        let pattern =
            known.and_then(|known| Pattern::parse(expected, Dialect::Placeholders, known).ok());
        let pattern = pattern.filter(Pattern::has_placeholder);
        lines
            .iter()
            .map(|line| pattern.as_ref().is_some_and(|pattern| line.fits(pattern)))
            .collect()
    };
    let fits = |line: &Subject<'_>| !line.line.is_status || is_meant_for_status(expected);
    let both = lines.iter().zip(by_ending);
    Ok(both.map(|(line, matches)| (matches && fits(line)) || line.is_spelled(expected)).collect())
}

/// Whether a pattern spells out the brackets of a status, as `[?] (glob)` and `\[\d+\] (re)` do.
pub fn is_meant_for_status(expected: &str) -> bool {
    if let Some(pattern) = expected.strip_suffix(REGEX) {
        let pattern = pattern.trim_start_matches('^').trim_end_matches('$');
        return (pattern.starts_with(r"\[") || pattern.starts_with("[[]"))
            && pattern.ends_with(']');
    }
    expected.strip_suffix(GLOB).is_some_and(|glob| glob.starts_with('[') && glob.ends_with(']'))
}

/// One that is not valid matches nothing, and shows in the diff.
fn regex_matches_each(pattern: &str, lines: &[Subject<'_>]) -> Result<Vec<bool>> {
    let texts = lines.iter().flat_map(Subject::spellings).map(String::as_bytes);
    let found = match python::regex(pattern).map(|regex| Regex::new(regex).matches_each(texts)) {
        Some(Ok(found)) => found,
        Some(Err(error)) if !matches!(error.cause, Cause::Invalid(_)) => return Err(error),
        _ => Vec::new(),
    };
    let mut found = found.into_iter();
    let any = |count| found.by_ref().take(count).filter(|&found| found).count() > 0;
    Ok(lines.iter().map(|line| line.spellings().len()).map(any).collect())
}

#[cfg(test)]
mod tests {
    use super::is_meant_for_status;

    #[test]
    fn only_a_pattern_with_both_brackets_is_for_a_status() {
        for pattern in ["[?] (glob)", r"\[\d+\] (re)", "^[[][12]]$ (re)"] {
            assert!(is_meant_for_status(pattern), "{pattern}");
        }
        for pattern in ["* (glob)", "[*]* (glob)", ".* (re)", "[^a]+[^b] (re)"] {
            assert!(!is_meant_for_status(pattern), "{pattern}");
        }
    }
}
