//! The limits on what a test or a plugin may use.

mod budget;
mod setting;
mod unit;

use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};

pub use budget::{Budget, Charge};
pub use setting::{BadSetting, Setting};
pub use unit::BadValue;
use unit::Unit;

const MIB: u64 = 1 << 20;

/// Something that is bounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Limit {
    /// The memory of a test and its tools, or of one formatter.
    Memory,
    /// The time that a file's guests spend computing.
    Cpu,
    /// The time that a file takes, whatever it waits for.
    FileTimeout,
    /// The size of one stream of a command, or of what a guest prints.
    Output,
    /// How deeply subtests, tool calls and data nest.
    Nesting,
    /// How many files and commands a guest holds open.
    Handles,
    /// How many of a test's workers run at once.
    Workers,
    /// The size of a test file.
    FileSize,
    /// The size of one event.
    EventSize,
    /// The size of a `.wasm` file.
    ComponentSize,
    /// The time that one call of a formatter takes.
    FormatterTimeout,
    /// The size of all that a room holds.
    Disk,
    /// How many processes and threads a room has.
    Processes,
}

impl Limit {
    /// Every limit.
    pub const ALL: [Self; 13] = [
        Self::Memory,
        Self::Cpu,
        Self::FileTimeout,
        Self::Output,
        Self::Nesting,
        Self::Handles,
        Self::Workers,
        Self::FileSize,
        Self::EventSize,
        Self::ComponentSize,
        Self::FormatterTimeout,
        Self::Disk,
        Self::Processes,
    ];

    /// The name, the unit and the default.
    fn definition(self) -> (&'static str, Unit, u64) {
        match self {
            Self::Memory => ("memory", Unit::Bytes, 512 * MIB),
            Self::Cpu => ("cpu", Unit::Milliseconds, 60_000),
            Self::FileTimeout => ("file-timeout", Unit::Milliseconds, 7_200_000),
            Self::Output => ("output", Unit::Bytes, 64 * MIB),
            // Events are walked recursively, so the depth has to fit the stack.
            Self::Nesting => ("nesting", Unit::Count { most: 500 }, 100),
            Self::Handles => ("handles", Unit::Count { most: 1_000_000 }, 256),
            Self::Workers => ("workers", Unit::Count { most: 4096 }, 64),
            Self::FileSize => ("file-size", Unit::Bytes, 16 * MIB),
            Self::EventSize => ("event-size", Unit::Bytes, 16 * MIB),
            Self::ComponentSize => ("component-size", Unit::Bytes, 256 * MIB),
            Self::FormatterTimeout => ("formatter-timeout", Unit::Milliseconds, 5_000),
            Self::Disk => ("disk", Unit::Bytes, 4096 * MIB),
            Self::Processes => ("processes", Unit::Count { most: 4_000_000 }, 4096),
        }
    }

    /// Its name in `--limit NAME=VALUE`.
    pub fn name(self) -> &'static str {
        self.definition().0
    }

    fn unit(self) -> Unit {
        self.definition().1
    }

    /// Parses a value for this limit.
    pub fn set_to(self, text: &str) -> Result<Setting, BadValue> {
        self.unit().parse(text).map(|value| Setting { limit: self, value })
    }
}

/// A value for each limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits([u64; Limit::ALL.len()]);

impl Default for Limits {
    fn default() -> Self {
        Self(Limit::ALL.map(|limit| limit.definition().2))
    }
}

/// The defaults, changed by each setting in turn.
impl FromIterator<Setting> for Limits {
    fn from_iter<I: IntoIterator<Item = Setting>>(settings: I) -> Self {
        let mut limits = Self::default();
        for Setting { limit, value } in settings {
            limits.0[limit as usize] = value;
        }
        limits
    }
}

impl Limits {
    /// A limit on bytes or on a count.
    pub fn most(&self, limit: Limit) -> usize {
        self.0[limit as usize].try_into().unwrap_or(usize::MAX)
    }

    /// A limit on time.
    pub fn time(&self, limit: Limit) -> Duration {
        Duration::from_millis(self.0[limit as usize])
    }

    /// These limits, with each of the named ones raised to its default if it is lower.
    #[must_use]
    pub fn at_least_default(mut self, limits: &[Limit]) -> Self {
        for &limit in limits {
            self.0[limit as usize] = self.0[limit as usize].max(limit.definition().2);
        }
        self
    }

    /// The `nesting` limit.
    pub fn nesting(&self) -> usize {
        self.most(Limit::Nesting)
    }

    /// Fails if `amount` is over the limit. `what` names the thing measured, as in "the file".
    pub fn check(&self, limit: Limit, amount: usize, what: &str) -> Result<(), Breach> {
        if amount <= self.most(limit) { Ok(()) } else { Err(self.breach(limit, what)) }
    }

    /// The error which says that `what` went past this limit.
    pub fn breach(&self, limit: Limit, what: impl Into<String>) -> Breach {
        Breach { limit, value: self.0[limit as usize], what: what.into() }
    }
}

/// Something went past a limit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Breach {
    /// The limit that it went past.
    pub limit: Limit,
    value: u64,
    what: String,
}

impl fmt::Display for Breach {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { limit, value, what } = self;
        let (name, unit) = (limit.name(), limit.unit());
        write!(f, "{what} went past the `{name}` limit of {}", unit.show(*value))?;
        match unit.raised(*value) {
            Some(more) => write!(f, "; raise it with --limit {name}={}", unit.show(more)),
            None => write!(f, ", which is the highest that --limit allows"),
        }
    }
}

impl std::error::Error for Breach {}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(text: &str) -> u64 {
        text.parse::<Setting>().unwrap().value
    }

    #[test]
    fn values_take_units() {
        assert_eq!(value("memory=1000"), 1000);
        assert_eq!(value("memory=2k"), 2048);
        assert_eq!(value("memory=1.5 MiB"), 3 << 19);
        assert_eq!(value("memory=1GB"), 1_000_000_000);
        assert_eq!(value("cpu=0.25"), 250);
        assert_eq!(value("cpu=20ms"), 20);
        assert_eq!(value("cpu=2m"), 120_000);
    }

    #[test]
    fn bad_values_are_explained() {
        let error = |text: &str| text.parse::<Setting>().unwrap_err().to_string();
        assert_eq!(error("memroy=1"), "unknown limit `memroy`; did you mean `memory`?");
        assert_eq!(
            error("nesting=501"),
            "`nesting` must be a whole number from 1 to 500, not `501`"
        );
        for text in
            ["cpu", "cpu=", "cpu=0", "cpu=-1", "cpu=inf", "cpu=1MiB", "memory=1s", "nesting=1.5"]
        {
            assert!(text.parse::<Setting>().is_err(), "{text}");
        }
    }

    #[test]
    fn a_breach_gives_a_flag_that_raises_its_limit() {
        for (index, limit) in Limit::ALL.into_iter().enumerate() {
            assert_eq!(limit as usize, index);
            let message = Limits::default().breach(limit, "it").to_string();
            let setting: Setting = message.split_once("--limit ").unwrap().1.parse().unwrap();
            assert!(setting.limit == limit && setting.is_above_default(), "{message}");
        }
    }
}
