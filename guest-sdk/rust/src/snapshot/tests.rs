use std::cell::Cell;
use std::ops::Range;

use super::*;
use crate::Regex;

/// `[N]` stands for digits.
fn known() -> Placeholders {
    let redactions = vec![("N".into(), Regex::new(""))];
    Placeholders { redactions, ..Placeholders::of_folders("/s", "/p") }
}

fn output<'a>(text: &'a str, known: &'a Placeholders) -> Output<'a> {
    let mut spans = Vec::<Range<usize>>::new();
    for (at, _) in text.match_indices(|c: char| c.is_ascii_digit()) {
        match spans.last_mut().filter(|span| span.end == at) {
            Some(span) => span.end += 1,
            None => spans.push(at..at + 1),
        }
    }
    Output::new(text.as_bytes(), known).with_spans([spans])
}

/// The revised snapshot, if the text does not match.
fn revised(snapshot: &str, text: &str, is_ordered: bool) -> Option<String> {
    let known = known();
    let snapshot = Snapshot::parse(snapshot, Dialect::Inline, &known).unwrap();
    let mismatch = snapshot.compare(&output(text, &known), is_ordered).unwrap()?;
    Some(String::from_utf8(mismatch.revised).unwrap())
}

#[test]
fn placeholders_stand_for_their_text_and_not_for_themselves() {
    assert_eq!(revised("[SCRATCH]/a [PROJECT] [N] 7[CR]\n", "/s/a /p 12 7\r\n", true), None);
    assert_eq!(revised("[N]\n", "[N]\n", true).unwrap(), "[[]N]\n");
    assert_eq!(revised("", "/s/a /sx /p 12\n", true).unwrap(), "[SCRATCH]/a /sx [PROJECT] [N]\n");
}

#[test]
fn wildcards_backtrack_and_stay_within_their_bounds() {
    for (snapshot, text) in
        [("[..]a", "aba"), ("[..][N]x[..]", "1y2x"), ("...\na\nb\n", "a\na\nb\n")]
    {
        assert_eq!(revised(snapshot, text, true), None, "{snapshot}");
    }
    for (snapshot, text) in
        [("a[..]b", "a\nb"), ("a[..]a", "a"), ("[..]", "a\n"), ("[..]\n...\n", "")]
    {
        assert!(revised(snapshot, text, true).is_some(), "{snapshot}");
    }
}

#[test]
fn an_unknown_name_is_refused_with_its_line() {
    let error = Snapshot::parse("[Y]es [ok]\n[SCRATH]", Dialect::Inline, &known()).unwrap_err();
    assert_eq!(error.line, 2);
    assert!(error.to_string().ends_with("did you mean `[SCRATCH]`?"), "{error}");
    assert!(Snapshot::parse("[SCRATH]", Dialect::Tree, &known()).is_ok());
}

#[test]
fn a_revision_keeps_the_wildcards_that_hold_and_every_check() {
    for (snapshot, text, expected) in [
        ("a [..]\nb\n", "a x\nc\n", "a [..]\nc\n"),
        ("a\n...\nend\n", "b\nx\ny\nfin\n", "b\n...\nfin\n"),
        ("...\nbuilt all pages\n...\n", "x\nbuilt no pages\ny\n", "...\nbuilt no pages\n...\n"),
        ("...\nsuccess\n...\n", "no\n", "no\n"),
        ("", "...\n[..] [[] [OK]", "[.]..\n[[]..] [[][] [[]OK]"),
    ] {
        assert_eq!(revised(snapshot, text, true).unwrap(), expected);
    }
}

#[test]
fn unordered_lines_are_counted_and_shared_out() {
    assert_eq!(revised("[..]a[..]\n[..]b\nc\n", "ab\nc\na\n", false), None);
    assert_eq!(revised("b\n...\n", "a\nb\nc\n", false), None);
    assert_eq!(revised("a\nb\n", "b\na\na\n", false).unwrap(), "a\nb\na\n");
    assert_eq!(revised("[..]\n[..]\n", "a\n", false).unwrap(), "[..]\n");
}

/// Tries every way, slowly.
fn naive(rows: &[&str], lines: &[&str]) -> bool {
    fn line(row: &str, text: &str) -> bool {
        match row.split_once("[..]") {
            None => row == text,
            Some((start, row)) => (text.strip_prefix(start))
                .is_some_and(|text| (0..=text.len()).any(|at| line(row, &text[at..]))),
        }
    }
    match (rows, lines) {
        (["...", rest @ ..], _) => (0..=lines.len()).any(|at| naive(rest, &lines[at..])),
        ([row, rows @ ..], [text, lines @ ..]) => line(row, text) && naive(rows, lines),
        _ => rows.is_empty() && lines.is_empty(),
    }
}

fn in_some_order(rows: &[&str], lines: &[&str]) -> bool {
    match rows.iter().position(|row| *row != "...") {
        None => !rows.is_empty() || lines.is_empty(),
        Some(first) => (0..lines.len()).any(|at| {
            let rest = [&rows[..first], &rows[first + 1..]].concat();
            naive(&rows[first..=first], &lines[at..=at])
                && in_some_order(&rest, &[&lines[..at], &lines[at + 1..]].concat())
        }),
    }
}

#[test]
fn the_verdict_is_that_of_trying_every_way_and_each_revision_holds() {
    const ROWS: [&str; 8] =
        ["...", "a", "b", "[..]", "a[..]", "[..]b", "[..]abab[..]", "[..]a[..]a"];
    const LINES: [&str; 7] = ["a", "b", "ab", "aba", "babab", "", "..."];
    for seed in 0..5000 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut some = |all: &[&'static str]| -> Vec<_> {
            (0..rng.usize(..6)).map(|_| *rng.choice(all).unwrap()).collect()
        };
        let (rows, lines) = (some(&ROWS), some(&LINES));
        let [snapshot, text] =
            [&rows, &lines].map(|it| it.iter().flat_map(|it| [it, "\n"]).collect::<String>());
        for (is_ordered, holds) in
            [(true, naive(&rows, &lines)), (false, in_some_order(&rows, &lines))]
        {
            let new = revised(&snapshot, &text, is_ordered);
            assert_eq!(new.is_none(), holds, "{rows:?} {lines:?} {is_ordered}");
            let again = new.as_ref().and_then(|new| revised(new, &text, is_ordered));
            assert_eq!(again, None, "{rows:?} {lines:?} {new:?}");
        }
    }
}

/// Each byte is a row or a line. `*` is any lines, `.` any line, and a capital an optional one.
struct Letters<'a> {
    rows: Vec<Row>,
    expected: &'a [u8],
    got: &'a [u8],
    comparisons: Cell<usize>,
}

fn letters<'a>(expected: &'a str, got: &'a str) -> Letters<'a> {
    let row = |letter: char| match letter {
        '*' => Row::Any,
        'A'..='Z' => Row::Optional,
        _ => Row::One,
    };
    let rows = expected.chars().map(row).collect();
    Letters { rows, expected: expected.as_bytes(), got: got.as_bytes(), comparisons: 0.into() }
}

impl Comparison for Letters<'_> {
    fn rows(&self) -> &[Row] {
        &self.rows
    }

    fn lines(&self) -> usize {
        self.got.len()
    }

    fn fits(&self, row: usize, line: usize) -> bool {
        self.comparisons.update(|count| count + 1);
        [b'.', self.got[line]].contains(&self.expected[row].to_ascii_lowercase())
    }

    fn is_pattern(&self, row: usize) -> bool {
        self.expected[row] == b'.'
    }

    fn texts(&self, row: usize, line: usize) -> (&[u8], &[u8]) {
        (&self.expected[row..=row], &self.got[line..=line])
    }
}

#[test]
fn an_optional_row_is_taken_or_left_as_the_rest_needs() {
    for (expected, got) in
        [("Aa", "a"), ("Aa", "aa"), ("aBCd", "acd"), ("*aB", "abab"), ("A*B", "")]
    {
        assert!(rows::matches(&letters(expected, got)), "{expected} {got}");
    }
    for (expected, got) in [("Aa", ""), ("Aa", "aaa"), ("aBCd", "acbd"), ("*aB", "abb"), ("A", "b")]
    {
        assert!(!rows::matches(&letters(expected, got)), "{expected} {got}");
    }
}

#[test]
fn a_long_repetitive_block_is_not_compared_again_and_again() {
    let (any, plain) = (".".repeat(500), "a".repeat(999));
    for (expected, got) in [
        (format!("*{any}b{any}*"), "a".repeat(100_000)),
        (format!("*{plain}a*"), format!("{plain}b").repeat(100)),
        ("*a".repeat(1000) + "*b*", "a".repeat(100_000)),
    ] {
        let letters = letters(&expected, &got);
        assert!(!rows::matches(&letters));
        assert!(letters.comparisons.get() < 5 * got.len(), "{}", letters.comparisons.get());
    }
}

#[test]
fn a_long_output_keeps_the_blocks_after_one_that_fails() {
    let (noise, expected) = ("z".repeat(2000), format!("a{}*", "*b".repeat(100)));
    let got = format!("c{}", format!("{noise}b").repeat(100));
    let pieces = rows::revise(&letters(&expected, &got));
    assert_eq!(pieces[0], Piece::New(0));
    assert_eq!(pieces[1..], Vec::from_iter((1..expected.len()).map(Piece::Kept)));
}
