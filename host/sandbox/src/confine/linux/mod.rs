//! Confinement on Linux: a room, Landlock, or both, and seccomp for what they miss.

mod checkup;
mod kernel;
mod landlock;
mod room;
mod roomless;
mod seccomp;
mod supervisor;

use tracing::debug;

use super::{Backend, CannotConfine, Choice, Fault, Rules, Unavailable};
pub use checkup::examine;
use landlock::Landlock;
use room::Rooms;
pub use room::serve_if_keeper;
use roomless::Roomless;

/// Tries the layers, and gives the strongest back end that works, or the reason that none does.
pub fn choose(choice: Choice, rules: &Rules) -> Result<Box<dyn Backend>, CannotConfine> {
    let landlock = Landlock::find();
    match &landlock {
        Ok(landlock) => debug!(abi = landlock.version, "Landlock works"),
        Err(why) => debug!(%why, "there is no Landlock"),
    }
    if choice == Choice::Landlock {
        debug!("no room is tried, since Landlock alone was asked for");
        return roomless(rules, landlock).map_err(CannotConfine::NoLandlock);
    }
    let why = match Rooms::open(rules, landlock.as_ref().ok().copied()) {
        Ok(rooms) => return Ok(Box::new(rooms)),
        Err(why) => why,
    };
    debug!(%why, "there is no room");
    // A panic says nothing of the machine. It is a bug, which a weaker sandbox would hide.
    if choice == Choice::Room || matches!(why, Fault::Panicked { .. }) {
        return Err(CannotConfine::NoRoom(why));
    }
    roomless(rules, landlock).map_err(|second| CannotConfine::Neither(why, second))
}

fn roomless(
    rules: &Rules,
    landlock: Result<Landlock, Unavailable>,
) -> Result<Box<dyn Backend>, Unavailable> {
    Ok(Box::new(Roomless::new(rules, landlock?)?))
}
