//! The tests of a bats file, read from its text, and how to run only some.

use std::ffi::OsString;
use std::sync::LazyLock;

use provebox_facets::FileEnd;
use regex::Regex;

use super::suites::command;
use crate::hub::TestNames;
use crate::limits::Limits;
use crate::suite::member::Member;
use crate::text;

/// `@test "name" {`, or `name() { # @test`.
static DECLARATION: LazyLock<Regex> = LazyLock::new(|| {
    let usual = r"^[ \t]*@test[ \t]+(.*[^ \t])[ \t]+\{";
    let commented = r"([^ \t()]+)[ \t]*\(?\)?[ \t]+\{[ \t]+#[ \t]*@test[ \t]*$";
    Regex::new(&format!("{usual}|{commented}")).expect("the pattern is valid")
});

pub struct Declared {
    /// The unique name, as used in the test's id.
    pub name: String,
    /// The name as it is written in the file, without its quotes. The shell expands this before
    /// bats reports it.
    pub written: String,
    pub line: u32,
}

/// The tests that a bats file declares. Empty if the file cannot be read; running it reports that.
pub fn declared(member: &Member, limits: &Limits) -> Vec<Declared> {
    parse(&text::read_lossy(&member.path, limits).unwrap_or_default())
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

/// The `bats` command that runs a file's chosen tests. The caller appends the file's name.
pub fn command_for(member: &Member, limits: &Limits) -> Vec<OsString> {
    let mut words = command("tap", member.setup.as_deref());
    if let Some(only) = &member.only {
        let chosen = declared(member, limits).into_iter().filter(|test| only.contains(&test.name));
        let patterns: Vec<_> = chosen.map(|test| escape(&test.written)).collect();
        words.extend(["--filter".into(), format!("^({})$", patterns.join("|")).into()]);
    }
    words
}

/// Makes a POSIX extended regular expression that matches only this text.
fn escape(text: &str) -> String {
    let is_special = |c: char| r".[\()*+?{|^$".contains(c);
    text.chars().flat_map(|c| is_special(c).then_some('\\').into_iter().chain([c])).collect()
}

/// Fails the file if fewer tests ran than were chosen. `bats` itself passes when its filter matches
/// nothing.
pub fn check_all_ran(mut end: FileEnd, member: &Member) -> FileEnd {
    let (wanted, ran) = (member.only.as_ref().map_or(0, |only| only.len()), end.counts.total());
    if end.passed() && ran < wanted as u64 {
        end.problems.push(format!("bats ran {ran} of the {wanted} tests that were chosen"));
        (end.exit_code, end.skipped) = (u8::MAX, None);
    }
    end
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
