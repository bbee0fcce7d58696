//! The edge-case runs that `provebox plugin check` plays to a formatter, to show its author where
//! it fails.

use std::time::{Duration, Instant};

use provebox_facets::{
    Event, Field, FileStart, Frame, Info, Progress, RunEnd, Setup, TestStart, Value,
};

use super::Step;
use super::outlet::deliver;
use crate::engine::Engine;
use crate::formatting::{Formatter, FormatterError};
use crate::hub::{Stack, StackError};
use crate::limits::{Budget, Limit};
use crate::plugin::{LoadError, Plugin, bundle};

/// A call is reported as slow if it takes over `formatter-timeout` divided by this, since it might
/// time out on a busier machine.
const SLOW: u32 = 5;

type Script = fn(&mut Stack) -> Result<(), StackError>;

/// Each trial's name, and for each of its test files a function that sends the file's events.
const TRIALS: &[(&str, &[Script])] = &[
    ("an empty run", &[]),
    ("an empty file, and a skipped one", &[|_| Ok(()), |hub| hub.send(Event::skip_all(""))]),
    ("every kind of result", &[results]),
    ("tests, loose assertions, and a test that never ends", &[tests]),
    ("deep nesting", &[nesting]),
    ("a bail-out in a subtest", &[bail_out]),
    ("an error in a subtest", &[error]),
    ("unknown facets", &[unknown]),
    ("text that was not UTF-8, and control characters", &[odd_text]),
    (
        "huge text",
        &[|hub| hub.send(failure(&"long line ".repeat(100_000), &"line\n".repeat(200_000)))],
    ),
    (
        "many assertions",
        &[|hub| (0..10_000).try_for_each(|_| hub.send(Event::assertion(true, "again")))],
    ),
];

/// Plays every trial. For each, returns its name and either an error, a warning about a slow call,
/// or `None` if all was well.
pub fn play_all(
    engine: &Engine,
    plugin: &Plugin,
) -> Vec<(&'static str, Result<Option<String>, FormatterError>)> {
    let trials = TRIALS.iter().map(|(name, scripts)| (*name, play(engine, plugin, scripts)));
    let names = bundle::interpreter(plugin)
        .map(|_| ("the names of its methods", check_names(engine, plugin)));
    names.into_iter().chain(trials).collect()
}

/// Asks a script formatter's engine to look for misspelt method names. No compiler checks a script,
/// so such a method would silently never be called.
fn check_names(engine: &Engine, plugin: &Plugin) -> Result<Option<String>, FormatterError> {
    let extra = vec![Field::new("check_names", "true")];
    let setup = Setup { options: Value::Table([].into()), extra, ..Setup::default() };
    match Formatter::start(engine, plugin, setup) {
        Err(FormatterError::Options(why)) => Err(LoadError::Script(why.to_string()).into()),
        other => other.map(|_| None),
    }
}

fn play(
    engine: &Engine,
    plugin: &Plugin,
    scripts: &[Script],
) -> Result<Option<String>, FormatterError> {
    let setup =
        Setup { files: scripts.len() as u64, options: Value::Table([].into()), ..Setup::default() };
    let mut formatter = Formatter::start(engine, plugin, setup)?;
    let steps: Vec<_> =
        (0..).zip(scripts).flat_map(|(index, script)| record(index, *script)).collect();
    let passed = steps.iter().all(|step| !matches!(step, Step::End(end) if !end.passed()));

    let mut slowest = Duration::ZERO;
    let mut timed = |call: &dyn Fn(&mut Formatter) -> Result<(), FormatterError>| {
        let started = Instant::now();
        call(&mut formatter).map(|()| slowest = slowest.max(started.elapsed()))
    };
    timed(&|formatter| formatter.progress(Progress::default()))?;
    timed(&|formatter| formatter.notice("a notice"))?;
    for step in &steps {
        timed(&|formatter| {
            if formatter.hide_buffered && step.is_buffered() {
                Ok(())
            } else {
                deliver(formatter, step.clone())
            }
        })?;
    }
    timed(&|formatter| formatter.end_run(&RunEnd { passed, ..RunEnd::default() }))?;

    let limit = engine.limits().time(Limit::FormatterTimeout);
    Ok((slowest > limit / SLOW)
        .then(|| format!("one call took {slowest:.1?}, and the limit is {limit:?}")))
}

pub(super) fn record(
    index: u64,
    script: impl FnOnce(&mut Stack) -> Result<(), StackError>,
) -> Vec<Step> {
    let (sender, records) = std::sync::mpsc::channel();
    let limits = crate::limits::Limits::default();
    let mut hub =
        Stack::new(Box::new(move |record| _ = sender.send(record)), limits, Budget::new(limits));
    if let Err(error) = script(&mut hub).and_then(|()| hub.returned()) {
        hub.abort(error.to_string(), None);
    }
    let (start, end) =
        (FileStart { name: format!("t/{index}.t"), index, ..FileStart::default() }, hub.finish());
    [Step::Start(start)]
        .into_iter()
        .chain(records.try_iter().map(Step::Record))
        .chain([Step::End(end)])
        .collect()
}

fn failure(name: &str, why: &str) -> Event {
    Event::assertion(false, name).with_info(Info::diag(why))
}

fn results(hub: &mut Stack) -> Result<(), StackError> {
    let table = Info::table(vec!["GOT".into()], vec![vec![], vec!["1".into(), "2".into()]]);
    hub.send(Event::no_plan())?;
    hub.send(Event::assertion(true, "").at(Frame::new("t/0.t", 1)))?;
    hub.send(failure("fails", "").with_info(table))?;
    hub.send(Event::skip("", ""))?;
    hub.push_todo("later".into())?;
    hub.send(failure("forgiven", "why"))?;
    hub.pop_todo()
}

fn tests(hub: &mut Stack) -> Result<(), StackError> {
    let start = |name: &str, line| TestStart { name: name.into(), line };
    for (name, line, pass) in [("passes", 1, true), ("fails <&>", 0, false)] {
        hub.start_test(start(name, line), "t/0.t")?;
        hub.send(Event::assertion(pass, "inside"))?;
        hub.send(Info::diag("a late diagnostic").into())?;
        hub.end_test()?;
    }
    hub.send(failure("between tests", "why"))?;
    hub.start_test(start("empty", 5), "t/0.t")?;
    hub.end_test()?;
    hub.start_test(start("open", 9), "t/0.t")
}

fn nesting(hub: &mut Stack) -> Result<(), StackError> {
    (0..90)
        .try_for_each(|depth| hub.push_subtest("level".into(), depth >= 45, Frame::default()))?;
    hub.send(failure("innermost", "why"))?;
    (0..90).try_for_each(|_| hub.pop_subtest().map(drop))
}

fn bail_out(hub: &mut Stack) -> Result<(), StackError> {
    [false, true]
        .into_iter()
        .try_for_each(|buffered| hub.push_subtest(String::new(), buffered, Frame::default()))?;
    hub.send(Event::bail_out(""))
}

/// Leaves a subtest open, which the hub reports as an error.
fn error(hub: &mut Stack) -> Result<(), StackError> {
    hub.push_subtest("open".into(), false, Frame::default())
}

fn unknown(hub: &mut Stack) -> Result<(), StackError> {
    let extra = vec![Field::new("coverage", r#"{"lines":[1,null]}"#), Field::new("", "1e300")];
    hub.send(Event::default())?;
    hub.send(
        Event { extra, ..Event::assertion(true, "with more") }
            .with_info(Info::note("").tagged("NEW")),
    )
}

fn odd_text(hub: &mut Stack) -> Result<(), StackError> {
    let text = String::from_utf8_lossy(
        b"\xff\xfe\0\x1b[2J\x07\r\n<&]]> %s \\ \xf0\x9f\x92\xa5\xef\xbf\xbf",
    );
    hub.send(failure(&text, &text).at(Frame::new(text.clone(), u32::MAX)))
}
