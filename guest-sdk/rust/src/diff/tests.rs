use super::*;

fn diff(expected: impl AsRef<[u8]>, got: impl AsRef<[u8]>) -> String {
    let shown = between(expected.as_ref(), got.as_ref()).details;
    shown.strip_prefix("--- expected\n+++ got\n").unwrap().to_owned()
}

fn numbers(range: std::ops::Range<usize>) -> String {
    range.map(|n| format!("{n}\n")).collect()
}

#[test]
fn invisible_differences_show() {
    assert_eq!(diff("a\n", "a\r\n"), "- a\n+ a␍\n");
    assert_eq!(diff("a\n", "a  \n"), "- a\n+ a␠␠\n");
    assert_eq!(diff("a b\n", "a\tb\n"), "- a b\n+ a␉b\n");
    assert_eq!(diff("a b\n", "a\u{a0}b\n"), "- a b\n+ a⟨U+00A0⟩b\n");
    assert_eq!(diff("a\n", "\u{feff}a\n"), "- a\n+ ⟨U+FEFF⟩a\n");
    assert_eq!(diff("é\n", "e\u{301}\n"), "- é\n+ e⟨U+0301⟩\n");
    assert_eq!(diff("␍\n", "\r\n"), "- ⟨U+240D⟩\n+ ␍\n");
    assert_eq!(diff("a\n", b"\xff\x1b[m\n"), "- a\n+ ⟨FF⟩␛[m\n");
    assert_eq!(diff("a\n", "a"), "- a\n+ a\n\\ no newline at the end\n");
}

#[test]
fn a_late_change_has_its_line_number_and_context() {
    let expected = numbers(1..100_000);
    let shown = diff(&expected, expected.replace("\n5000\n", "\nx\n"));
    let hunk = "@@ line 4997 @@\n  4997\n  4998\n  4999\n- 5000\n+ x\n  5001\n  5002\n  5003\n";
    assert!(shown.starts_with(&format!("{hunk}… not all is shown")), "{shown}");
}

#[test]
fn cutting_the_sides_short_invents_no_change() {
    let shown = diff(numbers(0..5000), numbers(1..5000));
    assert!(shown.starts_with("- 0\n  1\n  2\n  3\n… not all"), "{shown}");
}

#[test]
fn a_long_line_is_shown_where_it_differs() {
    let pad = "é".repeat(5000);
    let shown = diff(format!("{pad}old{pad}\n"), format!("{pad}new{pad}\n"));
    assert!(shown.contains("éoldé") && shown.contains("énewé"), "{shown}");
    assert!(shown.len() < 500 && !shown.contains('⟨'), "{shown}");
}

#[test]
fn huge_differences_stay_short() {
    let every_other = numbers(0..900).replace("0\n", "x\n");
    for (expected, got) in
        [(numbers(0..500_000), "y\n".repeat(500_000)), (numbers(0..900), every_other)]
    {
        let shown = diff(expected, got);
        assert!(shown.lines().count() < 200 && shown.contains("not all is shown"), "{shown}");
    }
}

#[test]
fn long_output_keeps_both_ends_and_more_when_verbose() {
    let info = excerpt("got", numbers(0..1000).as_bytes());
    let short = &info.details;
    assert!(short.contains("  19\n… 960 lines left out, of 1000 lines (3890 bytes)\n  980\n"));
    assert!(short.starts_with("got:\n  0\n") && short.ends_with("  999\n"), "{short}");
    assert!(verbose_text(&info).contains("  199\n… 600 lines left out"));

    let line = excerpt("got", format!("start{}end\n", "é".repeat(5000)).as_bytes());
    assert!(line.details.contains("é…é") && line.details.ends_with("éend\n"), "{}", line.details);
    assert_eq!(line.extra, []);

    for count in [100, 5000] {
        let shown = diff("", numbers(0..count));
        assert!(shown.ends_with(&format!(" {}\n", count - 1)), "{shown}");
    }
}
