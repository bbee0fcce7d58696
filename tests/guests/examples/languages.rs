//! The scenarios that `tests/plugins/languages.rs` plays in every language.

use provebox_sdk::*;

provebox_sdk::test!(play);

fn play() -> Result {
    match places::test_name().trim_end_matches(".test.wasm") {
        "common" => common()?,
        "tools" => call_tools()?,
        "skips" => skip_all("not today"),
        "missing" => _ = command(["no-such-program"]).run()?, // cannot start
        other => panic!("there is no scenario {other}"),
    }
    Ok(())
}

#[track_caller]
fn even(number: u32) {
    let _context = context();
    ok(number.is_multiple_of(2), "even");
}

fn common() -> Result {
    ok(true, "ok");
    is(1 + 1, 2, "is");
    isnt("a", "b", "isnt");
    like("haystack", Check::regex("st.ck$"), "like");
    unlike("haystack", Check::regex("needle"), "unlike");
    pass("pass");
    note("a note");
    diag("a diagnostic");
    skip("no need", "skipped");
    todo("later", || {
        is("a", "b", "is");
        isnt(1, 1, "isnt");
        like("haystack", Check::regex("needle"), "like");
        unlike("haystack", Check::regex("hay"), "unlike");
    });
    subtest("outer", || {
        plan(2);
        pass("first");
        buffered_subtest("inner", || _ = pass("second"));
    });
    subtest("skips all", || skip_all("not here"));
    let events = intercept(|| {
        fail("caught");
        bail_out("enough");
        fail("unreached");
    });
    is(events.len(), 2, "two events");
    ok(events[0].causes_failure(), "a failure");
    is(events[1].brief().as_deref(), Some("BAILED OUT: enough"), "a bail-out");
    let data = project("data.txt");
    command(["cat", &data.to_string_lossy()]).name("cat").stdout("in the project\n").run()?;
    fail("direct"); // direct
    even(3); // helper
    done_testing();
    Ok(())
}

fn call_tools() -> Result {
    std::fs::write("f", "a\nb\n")?;
    for name in ["rust", "js", "ts", "python", "c"] {
        let args = |count: i32| Value::table([("path", Value::from("f")), ("count", count.into())]);
        let call = |count| tools::call(name, args(count)); // wrong count
        is(call(2)?, Value::from(true), "gives true");
        is(intercept(|| call(3).map(drop)).briefs(), ["FAIL"], "is intercepted");
        is(call(3)?, Value::from(false), "gives false");
    }
    Ok(())
}
