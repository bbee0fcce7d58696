//! Runners as plugins, and tests that have an id.

mod bundled;
mod choosing;
mod isolation;
mod javascript;
mod reports;
mod table;
mod traits;
