//! `provebox doctor`

use std::fmt::Write;

use provebox_text::inert;

use super::output::{FAILED, print};
use crate::config::Config;
use crate::confine::Checkup;
use crate::engine::Engine;
use crate::limits::Limits;
use crate::plugin::bundle;
use crate::policy::{Grants, Mode, Policy, PolicyError};
use anyhow::Result;

/// Exits with 0 if commands can be confined here.
pub fn doctor() -> Result<u8> {
    let project = Config::find_root()?;
    let mut text = String::new();
    for Checkup { title, state, remedy } in Policy::examine(&project)? {
        let (verdict, details) =
            state.map_or_else(|why| ("no", why.to_string()), |gives| ("yes", gives));
        _ = writeln!(text, "{verdict:<4} {title}: {details}");
        remedy.iter().flat_map(|it| it.lines()).for_each(|line| _ = writeln!(text, "     {line}"));
    }

    let policy = Policy::new(&project, Grants::default(), Mode::default(), None);
    let conclusion = match policy.as_ref().map(|policy| policy.guarantees().shortfall()) {
        Ok(None) => "The sandbox is whole. `provebox run` works, with --untrusted too.".into(),
        Ok(Some(gaps)) => {
            format!("`provebox run` works, but a test could {gaps}. So --untrusted refuses to run.")
        }
        Err(PolicyError::CannotConfine(_)) => {
            "Commands cannot be confined, so `provebox run` works only with --trust.".into()
        }
        Err(error) => error.to_string(),
    };
    _ = writeln!(text, "\n{conclusion}\n{}", carried_code()?);
    Ok(print(inert(&text).as_bytes())?.max(if policy.is_ok() { 0 } else { FAILED }))
}

/// Says whether a first run has to compile the bundled plugins.
fn carried_code() -> Result<String> {
    let (engine, mut count) = (Engine::new(None, Limits::default())?, 0);
    for plugin in bundle::embedded() {
        match engine.carried(&plugin) {
            Some(Ok(_)) => count += 1,
            Some(Err(error)) => {
                let effect = "It is compiled on its first use instead.";
                return Ok(format!(
                    "The native code of {plugin} does not load: {error:#}. {effect}"
                ));
            }
            None => return Ok("This build compiles each bundled plugin on its first use.".into()),
        }
    }
    Ok(format!("All {count} bundled plugins load as native code."))
}
