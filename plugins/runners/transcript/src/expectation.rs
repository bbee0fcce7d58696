//! Whether expected lines match output, and what they should be if not.

use std::borrow::Cow;

use provebox_sdk::{Cause, Regex, Result};

use crate::python;
use crate::rendering::{self, ESCAPED};

pub fn all_match(expected: &[&str], got: &[Vec<u8>]) -> Result<bool> {
    Ok(expected.len() == got.len() && matching(expected, got)? == got.len())
}

/// How many lines match, from the first on.
fn matching(expected: &[&str], got: &[Vec<u8>]) -> Result<usize> {
    let mut count = 0;
    while count < expected.len().min(got.len()) && matches(expected[count], &got[count])? {
        count += 1;
    }
    Ok(count)
}

/// The output as a transcript, which keeps each expected line that still matches.
pub fn revise<'a>(
    expected: &[&'a str],
    got: &[Vec<u8>],
    fence: Option<char>,
) -> Result<Vec<Cow<'a, str>>> {
    let head = matching(expected, got)?;
    let is_pattern =
        |line: &&str| [" (re)", " (glob)", ESCAPED].iter().any(|suffix| line.ends_with(suffix));
    let mut patterns: Vec<&str> = expected[head..].iter().copied().filter(is_pattern).collect();
    let mut revised: Vec<_> = expected[..head].iter().copied().map(Cow::from).collect();
    for line in &got[head..] {
        let literal =
            expected[head..].iter().take(NEARBY).find(|known| known.as_bytes() == line).copied();
        // A line of output that starts so can only stand where it did not follow the command.
        let mut kept = literal.filter(|known| !known.starts_with("> "));
        for index in 0..patterns.len().min(NEARBY) {
            if kept.is_none() && matches(patterns[index], line)? {
                kept = Some(patterns.remove(index));
            }
        }
        revised.push(kept.map_or_else(|| rendering::written(line, fence).into(), Cow::from));
    }
    Ok(revised)
}

/// How many expected lines are tried for each line of output, which keeps a long diff linear.
const NEARBY: usize = 200;

fn matches(expected: &str, line: &[u8]) -> Result<bool> {
    if expected.as_bytes() == line {
        return Ok(true);
    }
    if let Some(escaped) = expected.strip_suffix(ESCAPED) {
        return Ok(python::unescape(escaped) == line);
    }
    // cram matches a pattern against the escaped line; prysk leaves Unicode as it is.
    let ascii = rendering::in_ascii(line);
    let mut forms =
        [ascii.as_str()].into_iter().chain(rendering::readable(line).filter(|text| *text != ascii));
    if let Some(pattern) = expected.strip_suffix(" (glob)") {
        return Ok(forms.any(|text| glob(pattern, text)));
    }
    let Some(pattern) = expected.strip_suffix(" (re)") else { return Ok(false) };
    let regex = Regex::new(python::regex(pattern));
    forms.try_fold(false, |found, text| match regex.find(text.as_bytes()) {
        Ok(range) => Ok(found || range.is_some()),
        // One that is not valid matches nothing, and shows in the diff.
        Err(error) if matches!(error.cause, Cause::Invalid(_)) => Ok(false),
        Err(error) => Err(error),
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Wild {
    Any,
    One,
    Exactly(char),
}

/// `*` is any text and `?` any character. A backslash escapes those two and itself.
fn glob(pattern: &str, text: &str) -> bool {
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
    use super::glob;

    #[test]
    fn globs() {
        for (pattern, text) in [("*", ""), ("a*b?", "a b bé"), (r"\*\\\d", r"*\\d"), ("[a]", "[a]")]
        {
            assert!(glob(pattern, text), "{pattern}");
        }
        for (pattern, text) in
            [("?", ""), ("a*b", "a b c"), (r"\*", "a"), ("[a]", "a"), ("a", "ab")]
        {
            assert!(!glob(pattern, text), "{pattern}");
        }
    }
}
