//! The roles that a plugin can play.

pub const PACKAGE: &str = "provebox:plugin/";
/// The version of the WIT package.
pub const INTERFACE: (u64, u64) = (1, 1);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
pub enum Role {
    Test,
    Runner,
    Tool,
    Formatter,
}

impl Role {
    pub const ALL: [Self; 4] = [Self::Test, Self::Runner, Self::Tool, Self::Formatter];

    pub fn name(self) -> &'static str {
        match self {
            Self::Test => "test",
            Self::Runner => "runner",
            Self::Tool => "tool",
            Self::Formatter => "formatter",
        }
    }
}
