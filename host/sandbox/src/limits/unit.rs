//! Reading and showing the value of a limit.

const BYTES: &[(&str, u64)] = &[
    ("GiB", 1 << 30),
    ("MiB", 1 << 20),
    ("KiB", 1 << 10),
    ("B", 1),
    ("", 1),
    ("G", 1 << 30),
    ("M", 1 << 20),
    ("K", 1 << 10),
    ("GB", 1_000_000_000),
    ("MB", 1_000_000),
    ("KB", 1_000),
];
const TIMES: &[(&str, u64)] =
    &[("s", 1_000), ("ms", 1), ("", 1_000), ("m", 60_000), ("h", 3_600_000)];
/// The largest size or time. It is beyond any real need, yet cannot overflow when doubled or added
/// to a clock reading.
const LARGEST: u64 = 1 << 42;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Bytes,
    Milliseconds,
    Count { most: u64 },
}

/// A value that a limit cannot have. It is worded to follow the limit's name, as in "must be a size
/// above 0".
#[derive(Debug, thiserror::Error)]
#[error("must be {}, not `{text}`", .unit.wanted())]
pub struct BadValue {
    unit: Unit,
    text: String,
}

impl Unit {
    pub fn parse(self, text: &str) -> Result<u64, BadValue> {
        let scaled = || {
            let digits = text.trim_end_matches(char::is_alphabetic);
            let suffix = &text[digits.len()..];
            let (_, scale) =
                self.suffixes().iter().find(|(name, _)| name.eq_ignore_ascii_case(suffix))?;
            Some(((digits.trim().parse::<f64>().ok()? * *scale as f64) as u64).min(LARGEST))
        };
        let value = match self {
            Self::Bytes | Self::Milliseconds => scaled(),
            Self::Count { .. } => text.parse().ok(),
        };
        let in_range = value.filter(|value| (1..=self.most()).contains(value));
        in_range.ok_or_else(|| BadValue { unit: self, text: text.into() })
    }

    fn wanted(self) -> String {
        match self {
            Self::Bytes => "a size above 0, such as 64MiB".into(),
            Self::Milliseconds => "a number of seconds above 0".into(),
            Self::Count { most } => format!("a whole number from 1 to {most}"),
        }
    }

    /// Shows the value in the first unit that divides it exactly, such as `64MiB`.
    pub fn show(self, value: u64) -> String {
        let unit = self.suffixes().iter().find(|(_, scale)| value.is_multiple_of(*scale));
        unit.map_or_else(|| value.to_string(), |(name, scale)| format!("{}{name}", value / scale))
    }

    /// A higher value to suggest, if there is one.
    pub fn raised(self, value: u64) -> Option<u64> {
        (value < self.most()).then(|| (value * 2).min(self.most()))
    }

    fn most(self) -> u64 {
        if let Self::Count { most } = self { most } else { LARGEST }
    }

    fn suffixes(self) -> &'static [(&'static str, u64)] {
        match self {
            Self::Bytes => BYTES,
            Self::Milliseconds => TIMES,
            Self::Count { .. } => &[],
        }
    }
}
