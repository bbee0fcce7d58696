//! Finding the test files of a run, and telling what kind each is. Nothing here runs one.

mod discovery;
mod kind;
mod member;
mod target;

pub use discovery::{Naming, discover};
pub use kind::{Claim, Kind, is_executable, is_script};
pub use member::Member;
pub use target::Pick;
