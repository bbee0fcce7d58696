use std::ops::ControlFlow;

use super::*;

const TERMS: Terms<'static> = Terms {
    stdin: b"",
    more_input: false,
    wiring: Wiring::Separate,
    timeout: Duration::from_secs(600),
    output: 1 << 20,
    linger: Duration::ZERO,
    side_terminal: None,
    spares_children: false,
};

fn launch(path: &str, args: &[&str]) -> Launch {
    Launch {
        path: path.into(),
        args: [path].iter().chain(args).map(Into::into).collect(),
        env: vec![("PATH".into(), "/usr/bin:/bin".into())],
        folder: "/".into(),
    }
}

fn run(
    launch: &Launch,
    terms: Terms<'_>,
    watch: impl FnMut(&mut Child) -> ControlFlow<()>,
) -> std::io::Result<Outcome> {
    Child::start(&Direct, launch, terms)?.supervise(watch)
}

fn sh(script: &str, terms: Terms<'_>) -> Outcome {
    run(&launch("/bin/sh", &["-c", script]), terms, |_| ControlFlow::Continue(())).unwrap()
}

#[test]
fn a_code_and_a_signal_are_told_apart() {
    assert_eq!(sh("exit 143", TERMS).status, Status { code: 143, signal: 0, iscore: false });
    assert_eq!(sh("kill $$", TERMS).status, Status { code: 0, signal: 15, iscore: false });
}

#[test]
fn a_failure_to_start_is_an_error_not_a_status() {
    let error = run(&launch("/no/program", &[]), TERMS, |_| ControlFlow::Continue(()));
    assert_eq!(error.unwrap_err().kind(), std::io::ErrorKind::NotFound);
}

#[test]
fn output_may_reach_the_limit_but_not_pass_it() {
    let stdin = &vec![b'x'; TERMS.output];
    let whole = sh("cat", Terms { stdin, ..TERMS });
    assert!(whole.cut.is_none() && whole.stdout == *stdin);
    assert_eq!(
        sh("cat >&2; echo >&2", Terms { stdin, ..TERMS }).cut,
        Some(Cut::Overflowed("stderr"))
    );
}

#[test]
fn a_timeout_ends_even_a_stopped_process() {
    let outcome = sh("kill -STOP $$", Terms { timeout: Duration::from_millis(200), ..TERMS });
    assert_eq!(outcome.cut, Some(Cut::TimedOut));
}

#[test]
fn the_caller_can_cancel() {
    let outcome = run(&launch("/bin/sleep", &["600"]), TERMS, |_| ControlFlow::Break(())).unwrap();
    assert_eq!((outcome.cut, outcome.status.signal), (Some(Cut::Cancelled), 15));
}

#[test]
fn a_leak_is_noticed_with_or_without_the_pipes() {
    assert!(sh("sleep 600 &", TERMS).leaked);
    assert!(sh("sleep 600 >/dev/null 2>&1 &", TERMS).leaked);
    assert!(!sh("true & wait", TERMS).leaked);
}
