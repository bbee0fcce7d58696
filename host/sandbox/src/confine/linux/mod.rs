//! Confinement on Linux: a room, Landlock, or both, and seccomp for what they miss.

mod checkup;
mod kernel;
mod landlock;
mod room;
mod roomless;
mod seccomp;
mod supervisor;

use super::{Backend, Choice, Rules};
pub use checkup::examine;
use landlock::Landlock;
use room::Rooms;
pub use room::serve_if_keeper;
use roomless::Roomless;

/// Tries the layers, and gives the strongest back end that works, or the reason that none does.
///
/// Call it on the main thread, before the threads that will start commands.
pub fn choose(choice: Choice, rules: &Rules) -> Result<Box<dyn Backend>, String> {
    let landlock = Landlock::find();
    let rooms = || match Rooms::open(rules, landlock.as_ref().ok().copied()) {
        Ok(rooms) => Ok(Box::new(rooms) as Box<dyn Backend>),
        Err(why) => Err(format!("there is no room ({why})")),
    };
    let roomless = || match landlock.clone().and_then(|landlock| Roomless::new(rules, landlock)) {
        Ok(roomless) => Ok(Box::new(roomless) as Box<dyn Backend>),
        Err(why) => Err(format!("there is no Landlock ({why})")),
    };
    match choice {
        Choice::Room => rooms(),
        Choice::Landlock => roomless(),
        Choice::Auto => {
            rooms().or_else(|first| roomless().map_err(|second| format!("{first}, and {second}")))
        }
    }
}
