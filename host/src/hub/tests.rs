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

/// A script for one hub, and whether that hub should pass.
fn random_hub(rng: &mut fastrand::Rng, depth: u32) -> (String, bool) {
    let (mut script, mut passes) = (String::new(), true);
    let count = rng.u8(..4);
    for _ in 0..count {
        let (step, holds) = match rng.u8(..if depth < 4 { 12 } else { 8 }) {
            0 => ("F".into(), false),
            1 => ("E.".into(), false),
            2..8 => (".".into(), true),
            kind => {
                let (inner, holds) = random_hub(rng, depth + 1);
                (if kind < 10 { format!("({inner})") } else { format!("[{inner}]") }, holds)
            }
        };
        let forgiven = rng.u8(..4) == 0;
        script += &if forgiven { format!("<{step}>") } else { step };
        passes &= holds || forgiven;
    }
    let planned = count + u8::from(count == 0 || rng.u8(..8) == 0);
    match rng.u8(..4) {
        0 => (format!("{planned}{script}"), passes && planned == count),
        1 => (format!("{script}{planned}"), passes && planned == count),
        2 if count == 0 => ("S".into(), true),
        _ => (script, passes && count > 0),
    }
}

#[test]
fn a_random_script_passes_exactly_when_all_its_parts_do() {
    let verdicts = (0..2000).map(|seed| {
        let (script, passes) = random_hub(&mut fastrand::Rng::with_seed(seed), 0);
        assert_eq!(exit_code(&script) == 0, passes, "{script}");
        passes
    });
    assert!((400..1600).contains(&verdicts.filter(|&passes| passes).count()));
}

/// Whatever calls a guest makes after a failure, and in whatever order, the file still fails.
#[test]
fn no_calls_at_all_undo_a_failure() {
    for seed in 0..5000 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (mut stack, _records) = stack();
        stack.send(Event::assertion(false, "")).unwrap();
        let calls = (0..rng.u8(..12)).try_for_each(|_| random_call(&mut stack, &mut rng));
        if let Err(refusal) = calls.and_then(|()| stack.returned()) {
            stack.abort(refusal.to_string(), None);
        }
        assert_ne!(stack.finish().exit_code, 0, "seed {seed}");
    }
}

fn random_call(stack: &mut Stack, rng: &mut fastrand::Rng) -> Result<(), StackError> {
    let (at, hub) = (Frame::default(), rng.u64(..=stack.top().id));
    let control = Some(Control { terminate: Some(0), ..Control::default() });
    let events = [
        Event::assertion(true, ""),
        Event::plan(rng.u64(..3)),
        Event::skip_all(""),
        Event::bail_out(""),
        Event { control, ..Event::default() },
    ];
    match rng.u8(..18) {
        0 => stack.push_subtest(String::new(), rng.bool(), at),
        1 => stack.pop_subtest().map(drop),
        2 => stack.push_todo(String::new()),
        3 => stack.pop_todo(),
        4 => stack.push_intercept(),
        5 => stack.pop_intercept().map(drop),
        6 => stack.push_hidden(Some(hub)),
        7 => stack.pop_hidden(),
        8 => stack.enter_tool(at),
        9 => stack.leave_tool(),
        10 => stack.acquire(Some(hub), at, Some(rng.u32(..3))).map(drop),
        11 => stack.done_testing(at),
        12 => stack.send_to(hub, rng.choice(events).unwrap()),
        13 => {
            stack.release(hub);
            stack.set_exit_code(0);
            Ok(())
        }
        _ => stack.send(rng.choice(events).unwrap()),
    }
}
