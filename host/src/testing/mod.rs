//! Running tests, runners and tools.
//!
//! A [`FileRun`] is one run of one test file. Its state is a `Session`, which knows nothing of
//! WebAssembly, and `capabilities` gives each interface its meaning in a session. `instance`
//! joins those to components. `tools` and `forks` are the two interfaces that make further
//! instances.

mod capabilities;
mod exports;
mod file;
mod forks;
mod instance;
mod preview1;
mod printed;
mod proposals;
mod roster;
mod selection;
mod services;
mod session;
mod tools;
mod workers;

pub use file::{Ended, FileRun, Isolated, Listing, ListingEnd, Ran};
pub use instance::Launcher;
pub use proposals::{Edit, Proposals, Replacement};
pub use roster::{Coupling, Roster, Test, TestSet};
pub use selection::Selection;
pub use services::{Formats, Services};
pub use session::{Handover, TestFile};
