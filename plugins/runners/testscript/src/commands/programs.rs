//! The commands that start, signal and wait for programs.

use std::time::{Duration, Instant};

use provebox_sdk::process::{Child, Command, Outcome, signal_number};
use provebox_sdk::text::shell_quote;
use provebox_sdk::update::Objection;
use provebox_sdk::{diff, hub, status};

use super::{Call, Effect};
use crate::failure::{Failure, Result};
use crate::state::{Latest, State, Typing};

/// The variables that programs get although the script has not set them. `--coverage` sets most.
const KEPT: [&str; 5] =
    ["GOCOVERDIR", "GORACE", "LLVM_PROFILE_FILE", "NODE_V8_COVERAGE", "COVERAGE_FILE"];
/// How long programs have to act on INT at the end of the script.
const GRACE: Duration = Duration::from_secs(5);
/// Longer than any timeout, in seconds.
const FOREVER: f64 = 1e9;

pub struct Background {
    /// Empty if it has none.
    name: String,
    command: String,
    is_negated: bool,
    child: Child,
}

pub fn exec(call: Call<'_>, state: &mut State<'_>) -> Result {
    let (words, name) = match call.args.split_last() {
        Some((last, words)) if background_name(last).is_some() => (words, background_name(last)),
        _ => (call.args, None),
    };
    let [program, args @ ..] = words else {
        return Err(Failure::usage("exec PROGRAM ARGUMENT… [&]"));
    };
    if name.is_some_and(|name| !name.is_empty() && find(name, state).is_ok()) {
        return Err(Failure::new("a background program has that name already"));
    }
    if name.is_some() && state.typing.is_some() {
        return Err(Failure::new("`ttyin` cannot go with a program in the background"));
    }

    let command = words.iter().map(shell_quote).collect::<Vec<_>>().join(" ");
    let process = process(program, args, state);
    let started = match name {
        Some(name) => process.start().map(|child| {
            child.close_stdin();
            state.latest = Latest::default();
            let (name, command, is_negated) = (name.into(), command.clone(), call.is_negated);
            state.background.push(Background { name, command, is_negated, child });
            Ok(())
        }),
        None => {
            hub::send_if_stopped([call.step.stopped(&[])]);
            process.run().map(|outcome| judge(command.clone(), outcome, call.is_negated, state))
        }
    };
    started.unwrap_or_else(|why| {
        state.latest = Latest { command: Some(command), ..Latest::default() };
        // A program that is there, and that the sandbox would not start, has not failed.
        let has_failed = call.is_negated && !state.has_program(program);
        if has_failed {
            return Ok(());
        }
        Err(Failure { revision: Err(Objection::MissingProgram), ..Failure::new(why) })
    })
}

/// The name in `&NAME&`, or nothing for `&`.
fn background_name(word: &str) -> Option<&str> {
    let rest = word.strip_prefix('&')?;
    let is_name = |name: &&str| {
        !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    if rest.is_empty() { Some(rest) } else { rest.strip_suffix('&').filter(is_name) }
}

fn process(program: &str, args: &[&str], state: &mut State<'_>) -> Command {
    let (process, folder) =
        (Command::new(program.as_bytes()), state.folder.as_os_str().as_encoded_bytes());
    process.args(&args.iter().map(|&arg| arg.into()).collect::<Vec<_>>());
    process.chdir(folder);
    process.path_from_folder();
    process.spare_children();
    process.clear_env();
    KEPT.iter().for_each(|name| process.keep_env(name.as_bytes()));
    state.variables.iter().for_each(|(name, value)| process.env(name.as_bytes(), value.as_bytes()));
    process.env(b"PWD", folder);
    process.stdin(&std::mem::take(&mut state.stdin));
    if let Some(Typing { typed, is_stdin }) = state.typing.take() {
        process.side_terminal(&typed, is_stdin);
    }
    state.options.timeout.iter().for_each(|timeout| process.timeout(timeout.as_secs_f64()));
    process
}

/// Makes a program the latest, and checks how it ended.
fn judge(command: String, outcome: Outcome, is_negated: bool, state: &mut State<'_>) -> Result {
    let (ended, timed_out) = (outcome.status(), outcome.timed_out());
    state.latest = Latest {
        command: Some(command),
        stdout: outcome.stdout(),
        stderr: outcome.stderr(),
        ttyout: outcome.side_output(),
        outcome: Some(outcome),
    };
    let why = match (ended.word() == 0, is_negated) {
        _ if timed_out => "timeout: it was stopped".into(),
        (true, true) => "it was to fail, and it succeeded".into(),
        (false, false) => {
            format!("it was to succeed, and it ended with {}", status::describe(ended))
        }
        _ => return Ok(()),
    };
    let streams = [("stdout", &state.latest.stdout), ("stderr", &state.latest.stderr)];
    let shown = streams.into_iter().filter(|(_, it)| !it.is_empty());
    let failure = Failure::new(why).with(shown.map(|(name, it)| diff::excerpt(name, it)));
    let failure = state.latest.blame(failure);
    let revision = state.latest.symptoms().status(ended).check().and(failure.revision);
    Err(Failure { revision, ..failure })
}

fn find(name: &str, state: &State<'_>) -> Result<usize> {
    let index = state.background.iter().position(|background| background.name == name);
    index.ok_or_else(|| Failure::new(format!("no background program is called `{name}`")))
}

pub fn wait(call: Call<'_>, state: &mut State<'_>) -> Result<Effect> {
    let awaited = match call.args {
        [] => 0..state.background.len(),
        [name] => find(name, state).map(|index| index..index + 1)?,
        _ => return Err(Failure::usage("wait [NAME]")),
    };
    hub::send_if_stopped([call.step.stopped(&[])]);
    let (mut stdout, mut stderr) = (Vec::new(), Vec::new());
    for _ in awaited.clone() {
        let Background { command, is_negated, child, .. } = state.background.remove(awaited.start);
        while !child.read(FOREVER).ended {}
        judge(command, Child::finish(child).map_err(Failure::new)?, is_negated, state)?;
        stdout.append(&mut state.latest.stdout);
        stderr.append(&mut state.latest.stderr);
    }
    (state.latest.stdout, state.latest.stderr) = (stdout, stderr);
    Ok(if awaited.is_empty() { Effect::None } else { Effect::Checked })
}

pub fn kill(args: &[&str], state: &mut State<'_>) -> Result {
    let (signal, rest) = match args {
        [signal @ ("-INT" | "-KILL"), rest @ ..] => (&signal[1..], rest),
        _ => ("KILL", args),
    };
    let chosen = match rest {
        [] => &state.background[..],
        [name] if !name.starts_with('-') => {
            std::slice::from_ref(&state.background[find(name, state)?])
        }
        _ => return Err(Failure::usage("kill [-INT|-KILL] [NAME]")),
    };
    chosen.iter().for_each(|background| send(signal, background));
    Ok(())
}

fn send(signal: &str, Background { child, .. }: &Background) {
    signal_number(signal).into_iter().for_each(|number| child.signal(number));
}

/// Interrupts the programs that are left. As under testscript, how they end is not checked.
pub fn end_background(state: &mut State<'_>) {
    state.background.iter().for_each(|background| send("INT", background));
    let deadline = Instant::now() + GRACE;
    for Background { child, .. } in state.background.drain(..) {
        let left = || deadline.checked_duration_since(Instant::now());
        while left().is_some_and(|left| !child.read(left.as_secs_f64()).ended) {}
    }
}
