//! Running tests, runners and tools.
//!
//! A [`FileRun`] is one run of one test file. Its state is a `Session`, which knows nothing of
//! WebAssembly. `capabilities` implements the WIT interfaces on top of a session, and `instance`
//! links them to components. `tools` and `forks` implement the two interfaces that make further
//! instances: of tools, and of workers.

mod answer;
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

pub use exports::Drafted;
pub use file::{Ended, FileRun, Isolated, Listing, ListingEnd, Ran};
pub use instance::Launcher;
pub use proposals::{Proposals, Replacement};
pub use roster::{Coupling, Roster, Test, TestSet};
pub use selection::Selection;
pub use services::{FormatError, Formats, Services};
pub use session::{Handover, TestFile};
