//! A provebox tool as a command. It is told the script's state, and may give changes to it.

use provebox_sdk::{Arg, Value, hub, tools};

use super::{Call, Effect};
use crate::failure::{Failure, Result};
use crate::state::{Latest, State};

pub fn call(call: Call<'_>, state: &mut State<'_>) -> Result<Effect> {
    let args = arguments(call, state);
    let invoke = || tools::call_at(call.name, args, call.step.at());
    // The runner negates, so that a tool cannot pass by overlooking the `!`.
    let (answer, has_failed) = if call.is_negated {
        let mut answer = Ok(Value::Null);
        let events = hub::intercept(|| answer = invoke());
        (answer?, events.iter().any(|event| event.causes_failure()))
    } else {
        let before = hub::state().failed;
        (invoke()?, hub::state().failed > before)
    };
    let has_failed = has_failed || answer == Value::Bool(false);
    if matches!(answer, Value::Table(_)) {
        apply(Arg::new(answer), state).map_err(|error| {
            Failure::new(format!("the answer of the tool `{}` is wrong: {error}", call.name))
        })?;
    }
    match (has_failed, call.is_negated) {
        (true, false) => Err(Failure::new(format!("the tool `{}` failed", call.name))),
        (false, true) => Err(Failure::new("it was to fail, and it succeeded")),
        (true, true) => Ok(Effect::Checked),
        (false, false) => Ok(Effect::None),
    }
}

fn arguments(call: Call<'_>, state: &State<'_>) -> Value {
    let text = |bytes: &[u8]| str::from_utf8(bytes).map_or_else(|_| bytes.into(), Value::from);
    let variables = state.variables.iter().map(|(name, value)| (name.as_str(), value));
    Value::table([
        ("args", Value::list(call.args.iter().copied())),
        ("folder", (&*state.folder.to_string_lossy()).into()),
        ("env", Value::table(variables)),
        ("stdout", text(&state.latest.stdout)),
        ("stderr", text(&state.latest.stderr)),
    ])
}

fn apply(answer: Arg, state: &mut State<'_>) -> provebox_sdk::Result {
    let mut keys = answer.table(&["env", "folder", "stdout", "stderr", "defer"])?;
    for (name, value) in keys.entries("env")? {
        state.variables.insert(name, value.text()?.into());
    }
    if let Some(folder) = keys.text("folder")? {
        state.folder = state.path(&folder);
    }
    let mut stream = |key| keys.read(key, |arg| arg.bytes().map(Vec::from));
    if let streams @ ([Some(_), _] | [_, Some(_)]) = [stream("stdout")?, stream("stderr")?] {
        let [stdout, stderr] = streams.map(Option::unwrap_or_default);
        state.latest = Latest { stdout, stderr, ..Latest::default() };
    }
    state.deferred.extend(keys.read("defer", Arg::texts)?);
    Ok(())
}
