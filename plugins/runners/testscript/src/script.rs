//! Going through the lines of a script, and reporting each that checks something.

use std::path::PathBuf;

use provebox_sdk::sequence::{Step, frame};
use provebox_sdk::update::Update;
use provebox_sdk::{Event, hub};

use crate::commands::{self, Call, Effect};
use crate::failure::{Failure, Result};
use crate::state::State;
use crate::{conditions, words};

/// How a script came to its end.
enum End {
    Finished,
    Skipped(Step, String),
}

pub fn run(script: &str, mut state: State<'_>) -> provebox_sdk::Result {
    let setup = state.options.setup.lines().map(|text| (0, text));
    let lines = setup.chain((1..).zip(script.split('\n')));
    let mut update = Update::default();
    let end = run_lines(lines, &mut state, &mut update);
    while let Some(words) = state.deferred.pop() {
        let step = Step::new(&format!("deferred: {}", words.join(" ")), frame(0));
        report(&step, perform(&words, &step, &mut state), &mut update);
    }
    commands::end_background(&mut state);
    hub::send_if_stopped([]);
    update.conclude(&state.members)?;

    let skip_all = |reason: &str, at| hub::send(Event::skip_all(reason).at(at));
    match (end, hub::state().count) {
        (End::Skipped(step, reason), 0) => skip_all(&reason, step.at()),
        (End::Skipped(step, reason), _) => hub::send(step.skip(&reason)),
        (End::Finished, 0) => skip_all("no line that ran checks anything", frame(0)),
        (End::Finished, _) => {}
    }
    Ok(())
}

/// The lines of the setup have the number 0.
fn run_lines<'t>(
    lines: impl Iterator<Item = (u32, &'t str)>,
    state: &mut State<'_>,
    update: &mut Update<PathBuf>,
) -> End {
    for (number, text) in lines {
        let name = [if number == 0 { "setup: " } else { "" }, text.trim()].concat();
        let step = Step::new(&name, frame(number));
        let words = words::split(text, &state.variables);
        let words = words.ok_or_else(|| Failure::new("a quote is not closed"));
        let effect = words.and_then(|words| perform(&words, &step, state));
        match effect {
            Ok(Effect::Skip(reason)) => return End::Skipped(step, reason),
            Ok(Effect::Stop) => break,
            effect => {
                if !report(&step, effect, update) && !state.options.continues {
                    break;
                }
            }
        }
    }
    End::Finished
}

/// Tells whether the line has held, or `--update` is mending it.
fn report(step: &Step, effect: Result<Effect>, update: &mut Update<PathBuf>) -> bool {
    hub::send_if_stopped([]);
    match effect {
        Ok(Effect::Checked) => hub::send(step.pass()),
        Ok(_) => {}
        Err(Failure { why, command, revision }) => {
            let ruling = update.consider(step.at(), revision);
            hub::send(step.clone().showing(command).failure(why.into_iter().chain(ruling.advice)));
            return ruling.is_mended;
        }
    }
    true
}

/// `[condition]… [!] command argument…`
fn perform(mut words: &[String], step: &Step, state: &mut State<'_>) -> Result<Effect> {
    if words.is_empty() {
        return Ok(Effect::None);
    }
    while let [first, rest @ ..] = words
        && let Some(condition) = first.strip_prefix('[').and_then(|it| it.strip_suffix(']'))
        && !rest.is_empty()
    {
        if !conditions::holds(condition, state)? {
            return Ok(Effect::None);
        }
        words = rest;
    }
    let is_negated = words[0] == "!";
    let [name, args @ ..] = &words[usize::from(is_negated)..] else {
        return Err(Failure::new("a command must follow `!`"));
    };
    let args: Vec<_> = args.iter().map(String::as_str).collect();
    commands::perform(Call { name, args: &args, is_negated, step }, state)
}
