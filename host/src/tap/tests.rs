use std::sync::mpsc::channel;

use provebox_facets::FileEnd;

use super::*;
use crate::hub::Record;

fn read_in_pieces(tap: &[u8], size: usize) -> (Vec<Event>, FileEnd) {
    let (sender, records) = channel();
    let hubs = Recorded::new(Box::new(move |record| _ = sender.send(record)));
    let mut reader = Reader::new(hubs, Limits::default());
    tap.chunks(size).for_each(|piece| reader.feed(piece));
    let verdict = reader.finish(Exit::Unknown);
    (records.try_iter().filter_map(Record::into_event).collect(), verdict)
}

/// Each event's depth and its name, brief or text.
fn outline(tap: &str) -> Vec<String> {
    let (events, verdict) = read_in_pieces(tap.as_bytes(), usize::MAX);
    assert!(verdict.passed(), "{verdict:?}");
    let line = |event: &Event| {
        let text = event.name().map(String::from).or(event.brief());
        let text = text.unwrap_or_else(|| event.info_messages().concat());
        format!(
            "{}{text}{}",
            " ".repeat(event.trace.nested as usize),
            if event.parent.is_some() { "/" } else { "" }
        )
    };
    events.iter().filter(|event| !Mark::is_in(event)).map(line).collect()
}

#[test]
fn both_forms_of_subtest_give_the_same_events() {
    let expected = ["PLAN 1", " a", " PLAN 1", "b/"];
    assert_eq!(outline("1..1\n    ok 1 - a\n    1..1\nok 1 - b\n"), expected);
    assert_eq!(outline("1..1\nok 1 - b {\n    ok 1 - a\n    1..1\n}\n"), expected);
    assert_eq!(outline("ok 1 - b {\n1..1"), ["b {", "PLAN 1"]);
}

#[test]
fn odd_yaml_loses_no_test_point() {
    let tap = "TAP version 14\r\nok 1 - a\r\n  ---\r\n  x: |\r\n    ok 9\r\n\r\n  y: [\r\nok 2 - b\r\n1..2";
    assert_eq!(outline(tap), ["a", "x: |\n  ok 9\n\ny: [\n", "b", "PLAN 2"]);
}

#[test]
fn escapes_are_undone() {
    assert_eq!(
        outline("1..2\nok - a \\# TODO \\\\\nok C:\\dir"),
        ["PLAN 2", "a # TODO \\", "C:\\dir"]
    );
}

#[test]
fn a_declared_version_chooses_the_grammar() {
    // Whether each passes as version 13, and as version 14.
    let streams = [
        ("1..1 # one case\nok 1", [false, true]),
        ("1..0 # no database", [false, true]),
        ("1..3\nok 2\nok 3\nok 1", [false, true]),
        ("1..3\nok 2\nok 4\nok 1", [false, false]),
        ("ok 2\nok 2\n1..2", [false, false]),
        ("1..1\nok 0", [false, false]),
        ("1..1\nok 1\nbail out! x", [true, false]),
        ("1..1\nnot ok 1 page.html#todo", [true, false]),
        ("1..1\nnot ok 1 a#b # TODO", [false, true]),
        ("1..1\nnot ok 1 a \\\\# TODO", [true, true]),
        ("1..1\nnot ok 1 a # b # TODO", [false, false]),
        ("1..1\nnot ok 1 # Skipped: why", [false, true]),
        ("1..1\nok 1\rnot ok 2", [true, false]),
        ("pragma +strict\npragma +two-words\n1..1\nok", [false, true]),
        ("1..1\nnot \nok 1", [false, true]),
    ];
    for (body, verdicts) in streams {
        let passes = |version| {
            let tap = format!("TAP version {version}\n{body}\n");
            read_in_pieces(tap.as_bytes(), usize::MAX).1.passed()
        };
        assert_eq!([13, 14].map(passes), verdicts, "{body}");
    }
    assert_eq!(outline("TAP version 14\n1..1\nok - a\\\\b"), ["PLAN 1", "a\\b"]);
}

#[test]
fn any_bytes_read_the_same_however_they_are_split() {
    const PIECES: &[&[u8]] = &[
        b"\n",
        b"\n",
        b"\n",
        b"\r",
        b" ",
        b"    ",
        b"ok",
        b"not ok",
        b"1..",
        b"1",
        b"0",
        b"#",
        b"\\",
        b"99999999999999999999",
        b" {",
        b"}",
        b"---",
        b"...",
        b"TODO",
        b"skip",
        b"\xff",
        b"\xc3\xa9",
        b"TAP version 13\n",
        b"TAP version 14\n",
        b"not",
        b"pragma +strict",
        b"Bail out!",
        b"\t",
        b"todo 1",
    ];
    for seed in 0..5000 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let tap: Vec<u8> = (0..40).flat_map(|_| *rng.choice(PIECES).unwrap()).copied().collect();
        assert_eq!(
            read_in_pieces(&tap, rng.usize(1..9)),
            read_in_pieces(&tap, usize::MAX),
            "seed {seed}"
        );
    }
}
