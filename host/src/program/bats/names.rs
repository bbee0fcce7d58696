//! The tests of a bats file, read from its text, and how to run only some.

use std::sync::LazyLock;

use regex::Regex;

use crate::hub::TestNames;
use crate::program::dialect::{Declared, ProgramFile};
use crate::text;

/// `@test "name" {`, or `name() { # @test`.
static DECLARATION: LazyLock<Regex> = LazyLock::new(|| {
    let usual = r"^[ \t]*@test[ \t]+(.*[^ \t])[ \t]+\{";
    let commented = r"([^ \t()]+)[ \t]*\(?\)?[ \t]+\{[ \t]+#[ \t]*@test[ \t]*$";
    Regex::new(&format!("{usual}|{commented}")).expect("the pattern is valid")
});

/// The tests that a bats file declares. Empty if the file cannot be read; running it reports that.
pub fn declared(file: ProgramFile<'_>) -> Vec<Declared> {
    parse(&text::read_lossy(file.path, file.limits).unwrap_or_default())
}

/// Those of them that are to run.
pub fn chosen(file: ProgramFile<'_>) -> Vec<Declared> {
    let mut tests = declared(file);
    tests.retain(|test| file.only.is_none_or(|only| only.contains(&test.name)));
    tests
}

fn parse(text: &str) -> Vec<Declared> {
    const QUOTES: [char; 2] = ['"', '\''];
    let mut names = TestNames::default();
    let declare = |(line, text): (u32, &str)| {
        let found = DECLARATION.captures(text)?;
        let name = found.get(1).or(found.get(2))?.as_str();
        let name = name.strip_prefix(QUOTES).unwrap_or(name);
        let written = name.strip_suffix(QUOTES).unwrap_or(name);
        Some(Declared { name: names.add(written), written: written.into(), line })
    };
    (1..).zip(text.lines()).filter(|(_, text)| text.contains("@test")).filter_map(declare).collect()
}

/// The value of `--filter` that chooses just these tests.
pub fn filter(tests: &[Declared]) -> String {
    let patterns: Vec<_> = tests.iter().map(|test| escape(&test.written)).collect();
    format!("^({})$", patterns.join("|"))
}

/// Makes a POSIX extended regular expression that matches only this text.
fn escape(text: &str) -> String {
    let is_special = |c: char| r".[\()*+?{|^$".contains(c);
    text.chars().flat_map(|c| is_special(c).then_some('\\').into_iter().chain([c])).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ways_to_declare_a_test_are_read() {
        let text = "@test \"a { b\" { true; }\n# @test \"no\" {\n  @test bare {\nfunction c_d() { #@test\n";
        let found: Vec<_> = parse(text).into_iter().map(|test| (test.name, test.line)).collect();
        assert_eq!(found, [("a { b".into(), 1), ("bare".into(), 3), ("c_d".into(), 4)]);
    }
}
