//! The commands of a script.

mod checks;
mod files;
mod programs;
mod tools;

use provebox_sdk::machine;
use provebox_sdk::sequence::Step;
use provebox_sdk::text::nearest;

use crate::failure::{Failure, Result};
use crate::state::{State, Typing};
pub use programs::{Background, end_background};

/// A line, without its conditions.
#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub name: &'a str,
    pub args: &'a [&'a str],
    pub is_negated: bool,
    pub step: &'a Step,
}

/// What a line that does not fail amounts to.
pub enum Effect {
    None,
    /// It has checked something.
    Checked,
    Skip(String),
    Stop,
}

enum Command {
    /// It checks something, and may be negated.
    Check(fn(Call<'_>, &mut State<'_>) -> Result),
    /// It changes something.
    Change(fn(&[&str], &mut State<'_>) -> Result),
    Control(fn(Call<'_>, &mut State<'_>) -> Result<Effect>),
}

const BUILT_IN: &[(&str, Command)] = &[
    ("cd", Command::Change(files::cd)),
    ("chmod", Command::Change(files::chmod)),
    ("cmp", Command::Check(checks::compare)),
    ("cmpenv", Command::Check(checks::compare)),
    ("cp", Command::Change(files::cp)),
    ("env", Command::Change(env)),
    ("exec", Command::Check(programs::exec)),
    ("exists", Command::Check(checks::exists)),
    ("grep", Command::Check(checks::search)),
    ("kill", Command::Change(programs::kill)),
    ("mkdir", Command::Change(files::mkdir)),
    ("mv", Command::Change(files::mv)),
    ("rm", Command::Change(files::rm)),
    ("skip", Command::Control(skip)),
    ("stderr", Command::Check(checks::search)),
    ("stdin", Command::Change(stdin)),
    ("stdout", Command::Check(checks::search)),
    ("stop", Command::Control(stop)),
    ("symlink", Command::Change(files::symlink)),
    ("ttyin", Command::Change(ttyin)),
    ("ttyout", Command::Check(checks::search)),
    ("unix2dos", Command::Change(files::unix2dos)),
    ("unquote", Command::Change(files::unquote)),
    ("wait", Command::Control(programs::wait)),
];

pub fn perform(call: Call<'_>, state: &mut State<'_>) -> Result<Effect> {
    match BUILT_IN.iter().find(|(name, _)| *name == call.name).map(|(_, command)| command) {
        Some(Command::Check(check)) => check(call, state).map(|()| Effect::Checked),
        Some(_) if call.is_negated => {
            Err(Failure::new(format!("`{}` cannot follow `!`", call.name)))
        }
        Some(Command::Change(change)) => change(call.args, state).map(|()| Effect::None),
        Some(Command::Control(control)) => control(call, state),
        None => of_the_project(call, state),
    }
}

fn of_the_project(call: Call<'_>, state: &mut State<'_>) -> Result<Effect> {
    let (name, programs, tools) = (call.name, machine::programs(), machine::tools());
    let is_program = programs.iter().any(|known| known == name);
    if is_program && !state.options.needs_exec {
        let args = &[&[name], call.args].concat();
        return programs::exec(Call { args, ..call }, state).map(|()| Effect::Checked);
    }
    if tools.iter().any(|known| known == name) {
        return tools::call(call, state);
    }
    let known: Vec<_> = BUILT_IN.iter().map(|(name, _)| name.to_string()).chain(tools).collect();
    let advice = match nearest(name, &known) {
        _ if is_program || state.has_program(name) => {
            format!("to run that program, write `exec {name}`")
        }
        Some(known) => format!("did you mean `{known}`?"),
        None => "a suite's own commands go under [programs] or [tools] in provebox.toml".into(),
    };
    Err(Failure::new(format!("there is no command `{name}`; {advice}")))
}

fn env(args: &[&str], state: &mut State<'_>) -> Result {
    let settings =
        args.iter().filter_map(|arg| arg.split_once('=')).filter(|(name, _)| !name.is_empty());
    state.variables.extend(settings.map(|(name, value)| (name.into(), value.into())));
    Ok(())
}

fn stdin(args: &[&str], state: &mut State<'_>) -> Result {
    let [source] = args else { return Err(Failure::usage("stdin SOURCE")) };
    if state.typing.as_ref().is_some_and(|typing| typing.is_stdin) {
        return Err(Failure::new("`ttyin -stdin` has given the next program its input already"));
    }
    state.stdin = state.source(source)?;
    Ok(())
}

fn ttyin(args: &[&str], state: &mut State<'_>) -> Result {
    let (is_stdin, source) = match args {
        [source] => (false, source),
        ["-stdin", source] => (true, source),
        _ => return Err(Failure::usage("ttyin [-stdin] SOURCE")),
    };
    match state.source(source)? {
        typed if typed.is_empty() => return Err(Failure::new(format!("{source} is empty"))),
        _ if is_stdin && !state.stdin.is_empty() => {
            return Err(Failure::new("`stdin` has given the next program its input already"));
        }
        typed => state.typing = Some(Typing { typed, is_stdin }),
    }
    Ok(())
}

fn skip(call: Call<'_>, state: &mut State<'_>) -> Result<Effect> {
    let reason = match call.args {
        [] => "the script skips itself",
        [reason] => reason,
        _ => return Err(Failure::usage("skip [MESSAGE]")),
    };
    programs::kill(&["-INT"], state)?;
    programs::wait(Call { args: &[], ..call }, state)?;
    Ok(Effect::Skip(reason.into()))
}

fn stop(call: Call<'_>, _: &mut State<'_>) -> Result<Effect> {
    if call.args.len() > 1 { Err(Failure::usage("stop [MESSAGE]")) } else { Ok(Effect::Stop) }
}
