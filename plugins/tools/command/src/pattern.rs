//! Regular expressions over bytes.

use std::convert::Infallible;
use std::fmt;

use provebox_sdk::{Arg, Result};
use regex::bytes::Regex;
use regex_syntax::ast::{self, AssertionKind, Ast};

/// A regular expression whose `$`, as in Perl, also matches before a final
/// newline: `^done$` should match what `echo done` prints.
pub struct Pattern {
    source: String,
    regex: Regex,
}

impl Pattern {
    pub fn parse(arg: &Arg) -> Result<Self> {
        let source = arg.text()?;
        let invalid = |why: &dyn fmt::Display| arg.invalid(format!("is not a valid regex: {why}"));
        let ast = ast::parse::Parser::new().parse(source).map_err(|error| invalid(error.kind()))?;
        let Ok(dollars) = ast::visit(&ast, Dollars::default());
        let mut relaxed = source.to_owned();
        for &offset in dollars.iter().rev() {
            relaxed.replace_range(offset..=offset, r"(?:$|\n\z)");
        }
        let regex = Regex::new(&relaxed).map_err(|error| invalid(&error))?;
        Ok(Self { source: source.to_owned(), regex })
    }

    pub fn is_match(&self, haystack: &[u8]) -> bool {
        self.regex.is_match(haystack)
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.source)
    }
}

/// Finds the offsets of the `$` anchors.
#[derive(Default)]
struct Dollars(Vec<usize>);

impl ast::Visitor for Dollars {
    type Output = Vec<usize>;
    type Err = Infallible;

    fn visit_pre(&mut self, ast: &Ast) -> Result<(), Infallible> {
        if let Ast::Assertion(assertion) = ast
            && assertion.kind == AssertionKind::EndLine
        {
            self.0.push(assertion.span.start.offset);
        }
        Ok(())
    }

    fn finish(self) -> Result<Vec<usize>, Infallible> {
        Ok(self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn matches(pattern: &str, text: &str) -> bool {
        Pattern::parse(&Arg::new(pattern.into())).unwrap().is_match(text.as_bytes())
    }

    #[test]
    fn dollar_allows_one_final_newline() {
        assert!(matches("^a$", "a"));
        assert!(matches("^a$", "a\n"));
        assert!(!matches("^a$", "a\n\n"));
        assert!(!matches("^a$", "a\nb\n"));
        assert!(matches("(?m)^a$", "a\nb\n"));
        assert!(!matches(r"a\z", "a\n"));
    }

    #[test]
    fn a_literal_dollar_is_left_alone() {
        assert!(matches(r"^\$[$]$", "$$\n"));
        assert!(!matches(r"a[$]", "a\n"));
    }
}
