//! The time, as events and logs state it.

use std::time::{Duration, SystemTime};

/// Seconds since the Unix epoch.
pub fn stamp() -> f64 {
    seconds(SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default())
}

/// A duration in seconds, to the microsecond, which keeps logs short.
pub fn seconds(duration: Duration) -> f64 {
    duration.as_micros() as f64 / 1e6
}
