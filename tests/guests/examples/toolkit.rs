//! Tests the Rust SDK's toolkit with itself. What the host does for every language
//! is tested once, from JavaScript.

use std::cell::{Cell, RefCell};

use provebox_sdk::hooks::{Inherit, add_uuid_via};
use provebox_sdk::script::{program, script, script_stderr_like, script_stdout_is};
use provebox_sdk::*;

provebox_sdk::test!(run);
provebox_sdk::workers!(work);

thread_local! {
    static LOG: RefCell<Vec<String>> = RefCell::default();
}

fn log(word: &str) {
    LOG.with_borrow_mut(|log| log.push(word.into()));
}

fn run() {
    callbacks::on_post_load(|| log("load"));
    assert!(!callbacks::load_done() && formats::choose("tap") == Ok(true));
    let parts: [(_, fn() -> Result); 7] = [
        ("contexts", contexts),
        ("intercept", intercepting),
        ("compare", comparing),
        ("commands", commands),
        ("workers", working),
        ("hooks", hooking),
        ("callbacks", calling_back),
    ];
    parts.into_iter().for_each(|(name, part)| _ = subtest(name, part));
    callbacks::on_testing_done(|| _ = ok(!hub::is_testing_done(), "testing_done"));
    callbacks::on_exit(|_, code, new_code| *new_code = code + 42);
}

fn lines(events: &Events) -> Vec<u32> {
    events.iter().flat_map(|event| &event.trace.frame).map(|at| at.line).collect()
}

fn points(body: impl FnOnce() -> Result) -> String {
    intercept(body)
        .asserts()
        .iter()
        .map(|event| if event.causes_failure() { 'F' } else { '.' })
        .collect()
}

#[track_caller]
fn tool(body: impl FnOnce()) {
    let _context = Context::options().tool("mine::tool").acquire();
    body();
}

fn contexts() -> Result {
    is(LOG.take(), ["load"], "post_load");
    let hidden = || no_context(Hub::top(), || _ = pass(""));
    let body = || (pass(""), hidden());
    let (events, line) = (intercept(|| tool(|| _ = body())), line!());
    is(lines(&events), [line, line - 2], "the outermost caller, unless hidden");

    let logging =
        |name: &'static str| Context::options().on_init(|_| log("init")).on_release(|_| log(name));
    drop((logging("outer").acquire(), logging("inner").acquire()));
    is(LOG.take(), ["init", "inner", "outer"], "on_init and on_release");
    like(
        intercept(|| std::mem::forget(context())).briefs().concat(),
        Check::regex("never released"),
        "a leak",
    );

    let events = intercept(|| {
        let around = Hub::top();
        let body = || _ = (pass(""), Context::options().hub(around).acquire().ok(false, ""));
        Subtest { buffered: true, inherit_trace: true }.run("", body);
    });
    is(events.briefs(), ["FAIL", "PASS"], "hub");
    is(lines(&events.subtest_results()[0])[0], lines(&events)[1], "inherit_trace");
    Ok(())
}

fn intercepting() -> Result {
    let events = intercept(|| {
        tool(|| _ = (fail("bad"), diag("why")));
        subtest("inner", || bail_out("stop"));
        pass("dropped");
    });
    is(events.briefs(), ["FAIL", "BAILED OUT: stop"], "briefs");
    like(
        events.state(),
        Check::table([("failed", 1.into()), ("bailed_out", "stop".into())]),
        "state",
    );
    let options = Flatten { fields: Some(vec!["diag".into()]), ..Flatten::default() };
    is(
        events.squash_info().flatten(&options)[0].to_string(),
        r#"{"diag":["why"]}"#,
        "squash_info and flatten",
    );
    let narrowed = [
        events.diags(),
        events.notes(),
        events.errors(),
        events.plans(),
        events.subtests(),
        events.filter("mine"),
    ];
    is(narrowed.map(|events| events.len()), [1, 1, 0, 0, 0, 2], "the filters");
    is(
        (events.diag_messages(), events.note_messages(), events.error_messages()),
        (vec!["why"], vec!["inner"], vec![]),
        "the messages",
    );
    is(
        (
            events.summaries().len(),
            events.facets("assert").len(),
            events.group_events()["mine"]["tool"].len(),
        ),
        (4, 1, 2),
        "the rest",
    );
    Ok(())
}

fn comparing() -> Result {
    let data = Value::from_json(r#"{"a": [1, "text"], "b": null}"#).expect("JSON");
    let pattern = Check::table([("a", Check::List(vec![1.0.into(), Check::regex("^t")]))]);
    let results = points(|| {
        is_deeply(data.clone(), data.clone(), "");
        like(data.clone(), pattern.clone(), "");
        exit_is(exit_is_nonzero(7 << 8), 1, "")?;
        is_deeply(data.clone(), pattern.clone(), "");
        unlike(data.clone(), pattern.clone(), "");
        unlike("text", Check::regex("("), "");
        exit_is(2, 2, "").map(drop)
    });
    is(results, "...FFFF", "each can hold and fail");
    Ok(())
}

fn commands() -> Result {
    let cat = command(["cat"]).pty().send("a\n").expect(Matcher::regex("a\r\na")).start()?;
    exit_is(
        cat.resume().signal("TERM").killed_by("TERM", false).run()?.status,
        Value::table([("signal", 15)]),
        "",
    )?;
    command(["cat"]).merge().send("[1]").close_stdin().stdout(Matcher::json("[1.0]")).run()?;
    command(["sh", "-c", "echo ${HOME-none} >f"])
        .clear_env()
        .file("f", "none\n")
        .no_file("g")
        .run()?;
    command(["printf", r"1..1\nok\n"]).tap().run()?;

    script(["bin/echo.pl"]).compiles("")?;
    script(["bin/echo.pl", "a"]).option("stdin", "b").runs("")?;
    script_stdout_is("ab", "")?;
    script_stderr_like("^hello$", "")?;
    program(["false"]).fails(1, "").map(drop)
}

fn work(entry: &str, argument: Value) {
    ok(argument == true.into(), entry);
}

fn working() -> Result {
    let results = points(|| {
        workers::start("first", true)?.wait();
        workers::start("second", false)?;
        workers::wait_all();
        workers::start("third", true).map(drop)
    });
    is(results, ".F.", "their events arrive");
    workers::configure(workers::Settings { enabled: false, ..workers::settings() });
    ok(workers::start("fourth", true).is_err(), "they can be disabled");
    Ok(())
}

fn hooking() -> Result {
    let events = intercept(|| {
        let filter = Hub::top().filter(Inherit::default(), |event| {
            Some(event).filter(|event| !event.causes_failure())
        });
        Hub::top().listen(Inherit { subtests: true, intercepts: false }, |event, number| {
            event.name().inspect(|name| log(&format!("{number} {name}")));
        });
        fail("dropped");
        subtest("outer", || _ = pass("inner"));
        filter.remove();
        fail("kept");
    });
    is(events.briefs(), ["PASS", "FAIL"], "a filter");
    is(LOG.take(), ["1 inner", "1 outer", "2 kept"], "a listener");

    let count = Cell::new(0);
    add_uuid_via(move |kind| format!("{kind}-{}", count.replace(count.get() + 1)));
    let uuids = |pairs: &[(&'static str, &str)]| {
        Check::table(pairs.iter().map(|(key, kind)| (*key, Check::regex(kind))))
    };
    let expected = [
        ("about", uuids(&[("uuid", "^event")])),
        ("trace", uuids(&[("uuid", "^context"), ("huuid", "^hub")])),
    ];
    like(intercept(|| _ = pass(""))[0].facet_data(), Check::table(expected), "UUIDs");
    Ok(())
}

fn calling_back() -> Result {
    callbacks::on_pre_subtest(log);
    callbacks::on_context_acquire(|_| log("acquire"));
    callbacks::on_context_init(|_| log("init"));
    callbacks::on_context_release(|_| log("release"));
    subtest("subtest", || _ = pass(""));
    is(
        LOG.take(),
        ["subtest", "acquire", "init", "acquire", "init", "release", "release"],
        "in order",
    );
    is(callbacks::context_init_callbacks().len(), 1, "a list");
    Ok(())
}
