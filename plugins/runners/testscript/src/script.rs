//! Going through the lines of a script, and reporting each that checks something.

use provebox_sdk::{Event, Info, hub, requests};
use provebox_sequence::{Step, frame};

use crate::commands::{self, Call, Effect};
use crate::failure::{Failure, Result};
use crate::state::State;
use crate::{conditions, words};

/// How a script came to its end.
enum End {
    Finished,
    Skipped(Step, String),
}

pub fn run(script: &str, mut state: State<'_>) {
    let setup = state.options.setup.lines().map(|text| (0, text));
    let lines = setup.chain((1..).zip(script.split('\n')));
    let end = run_lines(lines, &mut state);
    while let Some(words) = state.deferred.pop() {
        let step = Step::new(&format!("deferred: {}", words.join(" ")), frame(0));
        report(&step, perform(&words, &step, &mut state));
    }
    commands::end_background(&mut state);
    hub::send_if_stopped([]);
    state.update.propose();

    let skip_all = |reason: &str, at| hub::send(Event::skip_all(reason).at(at));
    match (end, hub::state().count) {
        (End::Skipped(step, reason), 0) => skip_all(&reason, step.at()),
        (End::Skipped(step, reason), _) => hub::send(step.skip(&reason)),
        (End::Finished, 0) => skip_all("no line that ran checks anything", frame(0)),
        (End::Finished, _) => {}
    }
}

/// The lines of the setup have the number 0.
fn run_lines<'t>(lines: impl Iterator<Item = (u32, &'t str)>, state: &mut State<'_>) -> End {
    for (number, text) in lines {
        let name = [if number == 0 { "setup: " } else { "" }, text.trim()].concat();
        let step = Step::new(&name, frame(number));
        let words = words::split(text, &state.variables);
        let words = words.ok_or_else(|| Failure::new("a quote is not closed"));
        let effect = words.and_then(|words| perform(&words, &step, state));
        let is_mended = |failure: &Failure| failure.is_mended && requests::is_updating();
        let goes_on = match &effect {
            Ok(Effect::Skip(reason)) => return End::Skipped(step, reason.clone()),
            Ok(Effect::Stop) => false,
            Ok(Effect::None | Effect::Checked) => true,
            Err(failure) => state.options.continues || is_mended(failure),
        };
        report(&step, effect);
        if !goes_on {
            break;
        }
    }
    End::Finished
}

fn report(step: &Step, effect: Result<Effect>) {
    hub::send_if_stopped([]);
    match effect {
        Ok(Effect::Checked) => hub::send(step.pass()),
        Ok(_) => {}
        Err(Failure { why, command, is_mended }) => {
            let advice = (is_mended && !requests::is_updating()).then(requests::update_hint);
            let why: Vec<Info> = why.into_iter().chain(advice).collect();
            hub::send(step.clone().showing(command).failure(why));
        }
    }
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
