use std::sync::mpsc::{Receiver, channel};

use provebox_facets::{Control, Frame};

use super::*;
use crate::limits::{Budget, Limits};

fn stack() -> (Stack, Receiver<Record>) {
    let (sender, records) = channel();
    let sink = Box::new(move |record| _ = sender.send(record));
    (Stack::new(sink, Limits::default(), Budget::new(Limits::default())), records)
}

/// Plays a script with a character for each call, and gives the exit code.
fn exit_code(script: &str) -> u8 {
    let (mut stack, records) = stack();
    for step in script.chars() {
        let terminate = |code| Control { terminate: Some(code), ..Control::default() };
        let mut send = |event| stack.send(event);
        match step {
            '.' => send(Event::assertion(true, "")),
            'F' => send(Event::assertion(false, "")),
            'E' => send(Event::error("")),
            'S' => send(Event::skip_all("")),
            'B' => send(Event::bail_out("")),
            'N' => send(Event::no_plan()),
            'T' => send(Event { control: Some(terminate(0)), ..Event::default() }),
            '0'..='9' => send(Event::plan(step as u64 - '0' as u64)),
            '(' | '[' => stack.push_subtest(String::new(), step == '[', Frame::default()),
            ')' | ']' => stack.pop_subtest().map(drop),
            '<' => stack.push_todo(String::new()),
            _ => stack.pop_todo(),
        }
        .unwrap();
    }
    stack.returned().unwrap();
    let verdict = stack.finish();

    let mut replay = Recorded::new(Box::new(drop));
    records.try_iter().filter_map(Record::into_event).for_each(|event| replay.send(event));
    assert_eq!(replay.finish(), verdict, "the replay of {script}");
    verdict.exit_code
}

#[track_caller]
fn check(code: u8, scripts: &[&str]) {
    scripts.iter().for_each(|script| assert_eq!(exit_code(script), code, "{script}"));
}

#[test]
fn the_exit_code_counts_failures_and_never_wraps() {
    check(0, &[".", "..."]);
    check(2, &["F.F"]);
    check(255, &[&"F".repeat(256)]);
}

#[test]
fn a_plan_must_be_met() {
    check(0, &["2..", "..2", "N..", "S"]);
    check(255, &["", "2.", "1..", "0", "N"]);
}

#[test]
fn amnesty_forgives_only_what_it_covers() {
    check(0, &["<F>", "<E>.", "<(F)>", "<[F]>"]);
    check(1, &["<F>F"]);
    check(255, &[".E"]);
}

#[test]
fn a_subtest_is_one_assertion() {
    check(0, &["1(..)", "1[[.].]", "(S)", "[S]"]);
    check(1, &["(FF)", "[(F)]", "(2.)", "()", "(.E)", "(FS)"]);
}

#[test]
fn nothing_undoes_a_failure() {
    check(1, &["FS", "FT"]);
    check(255, &["2.T", ".T", ".B", "<B>"]);
}

#[test]
fn a_bail_out_climbs_out_of_every_subtest() {
    let (mut stack, _records) = stack();
    for buffered in [false, true] {
        stack.push_subtest(String::new(), buffered, Frame::default()).unwrap();
    }
    stack.send(Event::bail_out("why")).unwrap();
    assert_eq!(stack.flow(), Flow::Over);
    assert!(stack.has_bailed_out());
    assert_eq!(stack.finish().exit_code, 255);
}
