//! Putting a test file in front of its runner: to run it, to list its tests, or to try the runner.

mod catalogue;
mod pool;
mod preparation;
pub mod trials;

pub use catalogue::Catalogue;
pub use pool::Pool;
pub use preparation::{Prepared, Refusal, Stage, preload};
