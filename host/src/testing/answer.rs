//! Where the host's errors become text: the WIT package gives a guest each error as a string.

use std::fmt::Display;

/// What a host function returns. The outer error ends the file; the inner one is the guest's to
/// handle.
pub type Answer<T> = wasmtime::Result<Result<T, String>>;

/// Gives the guest a result, and lets its file go on.
pub fn answer<T>(result: Result<T, impl Display>) -> Answer<T> {
    Ok(result.map_err(|error| error.to_string()))
}
