//! Running the chosen files side by side: their order, their retries, and their isolated tests.

mod advice;
mod gathering;
mod isolation;
mod jobs;
mod retry;
mod verdict;

pub use jobs::{Jobs, Schedule};
pub use verdict::Verdict;
