//! A test that does what its file is named for: `spin.test.wasm` spins.
//!
//! Each scenario first passes an assertion called `before`, which must survive
//! whatever follows.

use std::hint::black_box;
use std::time::Duration;

use provebox_sdk::raw::{self, data::Node};
use provebox_sdk::wire::Convert;
use provebox_sdk::*;

provebox_sdk::test!(run);

fn run() -> Result {
    let path = places::test_name();
    let name = path.rsplit('/').next().unwrap_or_default();
    let (scenario, number) = name.trim_end_matches(".test.wasm").split_once('-').unzip();
    let scenario = scenario.unwrap_or(name.trim_end_matches(".test.wasm"));
    let number: usize = number.map_or(0, |digits| digits.parse().expect("a number"));
    pass("before");
    if !(greedy(scenario, number) || unruly(scenario, number)? || orderly(scenario)?) {
        hub::abort(&format!("no scenario `{scenario}`"), None);
    }
    Ok(())
}

/// Scenarios that use `number` of something, or use it without end.
fn greedy(scenario: &str, number: usize) -> bool {
    match scenario {
        "spin" => while black_box(true) {},
        "sleep" => std::thread::sleep(Duration::from_millis(number as u64)),
        "allocate" => drop(black_box(vec![1_u8; number << 20])),
        "recurse" => _ = recurse(1),
        "handles" => (0..number).for_each(|_| std::mem::forget(process::Command::new(b"true"))),
        "nest" => nest(number),
        "event" => note("x".repeat(number)),
        "print" => (0..number).for_each(|_| println!("{}", "x".repeat(1023))),
        "flood" => {
            buffered_subtest("flood", || (0..u64::MAX).for_each(|_| note("x".repeat(1000))));
        }
        "stream" => (0..number).for_each(|_| _ = pass("again")),
        _ => return false,
    }
    true
}

fn recurse(depth: u64) -> u64 {
    if black_box(depth) == 0 { 0 } else { black_box(recurse(depth + 1)) + 1 }
}

fn nest(depth: usize) {
    match depth {
        0 => _ = pass("innermost"),
        _ => _ = buffered_subtest("level", || nest(depth - 1)),
    }
}

/// Scenarios that break the interface's rules.
fn unruly(scenario: &str, number: usize) -> Result<bool> {
    let here = Frame::caller().convert();
    let facet = |name: &str, json: &str| {
        hub::send(Event { extra: vec![Field::new(name, json)], ..Event::default() });
    };
    match scenario {
        "panic" => panic!("on purpose"),
        "exit" => std::process::exit(0),
        "trap" => std::process::abort(),
        "push" => raw::hub::push_subtest("open", false, &here),
        "pop" => _ = raw::hub::pop_subtest(),
        "cross" => _ = subtest("crossed", || raw::hub::push_todo("open")),
        "replan" => [2, 1].into_iter().for_each(plan),
        "malformed" => facet("mine", "1}\n{\"assert\":{\"pass\":true}"),
        "shadow" => facet("assert", r#"{"pass":true}"#),
        "boundary" => facet("provebox", r#"{"kind":"run_end"}"#),
        "deep" => facet("mine", &("[".repeat(number) + &"]".repeat(number))),
        "parent" => hub::send(Event { parent: Some(Parent::default()), ..Event::default() }),
        "nodes" => _ = raw::tools::call("command", &[Node::Items(9)], &here),
        "forge" => {
            println!("ok 2 - forged\rok 3 - forged\n1..3");
            eprintln!("Bail out!");
            fail("real");
        }
        "escape" => escape()?,
        _ => return Ok(false),
    }
    Ok(true)
}

/// Passes if each way to the file `secret` in the folder beside the project is closed.
fn escape() -> Result {
    let outside = project("").with_file_name("outside");
    command(["ln".as_ref(), "-s".as_ref(), outside.as_os_str(), "planted".as_ref()]).run()?;
    for folder in [outside.clone(), project("../outside"), project("link"), "planted".into()] {
        let name = folder.display();
        ok(std::fs::read(folder.join("secret")).is_err(), &format!("read {name}"));
        ok(std::fs::write(folder.join("new"), "").is_err(), &format!("write {name}"));
        ok(command(["true"]).chdir(&folder).run().is_err(), &format!("chdir {name}"));
    }
    ok(std::fs::write(project("new"), "").is_err(), "write the project");
    ok(std::fs::hard_link(project("escape.test.wasm"), "hard").is_err(), "link to the project");
    ok(std::fs::read_dir("..").is_err(), "list the other scratch folders");
    is(std::env::vars().count(), 0, "variables");
    Ok(())
}

/// Scenarios that keep to the rules.
fn orderly(scenario: &str) -> Result<bool> {
    match scenario {
        "site" => _ = fail("here"),
        "bail" => bail_out("no database"),
        "facet" => {
            let extra = vec![Field::new("coverage", r#"{"lines":[1,2]}"#)];
            hub::send(Event { extra, ..Event::default() });
        }
        "follow" => {
            follow_up(|| _ = pass("first added"));
            follow_up(|| _ = pass("last added"));
        }
        "variable" => note(format!("TOKEN={:?}", std::env::var("TOKEN").ok())),
        "streams" => {
            let output = command(["sh", "-c", "echo out; echo err >&2"]).want_fh().run()?;
            is((output.stdout, output.stderr), (b"out\n".into(), b"err\n".into()), "both");
        }
        "missing" => _ = command(["no-such-program"]).run()?,
        "timeout" => _ = command(["sleep", "600"]).timeout(Duration::from_millis(50)).run()?,
        _ => return Ok(false),
    }
    Ok(true)
}
