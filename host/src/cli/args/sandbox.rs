//! The flags and variables that shape the sandbox.

use std::io;
use std::path::PathBuf;

use anyhow::{Result, anyhow, bail};
use clap::{Args, ValueEnum};

use crate::cli::environment::variable;
use crate::cli::output::tell;
use crate::config::Config;
use crate::confine::Choice;
use crate::limits::{Limits, Setting};
use crate::policy::{Grants, Trust};

#[derive(Debug, Args)]
#[command(next_help_heading = "Sandbox")]
pub struct Access {
    /// Let tests read this file or folder
    #[arg(long, value_name = "PATH")]
    pub allow_read: Vec<PathBuf>,

    /// Let tests read and write this file or folder
    #[arg(long, value_name = "PATH")]
    allow_write: Vec<PathBuf>,

    /// Let tests see this environment variable
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    pub allow_env: Vec<String>,

    /// Let commands use the machine's network and Unix sockets
    #[arg(long)]
    allow_net: bool,

    /// Let tests start only these programs
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    only_programs: Option<Vec<String>>,

    /// Insist on these layers of the sandbox [default: $PROVEBOX_SANDBOX, else auto]
    #[arg(long, value_name = "LAYERS")]
    sandbox: Option<Choice>,

    /// Watch what the sandbox refuses, and end with the grants that would allow it; it is slow
    #[arg(long)]
    pub explain: bool,

    /// Run commands unconfined, with your environment; PROVEBOX_TRUST=1 does the same
    #[arg(long, conflicts_with_all = ["untrusted", "sandbox", "explain"])]
    trust: bool,
}

impl Access {
    /// The flags add to the project's grants; `--only-programs` replaces its list.
    pub fn add_to(&self, mut grants: Grants) -> io::Result<Grants> {
        grants.read.extend(absolute(&self.allow_read)?);
        grants.write.extend(absolute(&self.allow_write)?);
        grants.env.extend_from_slice(&self.allow_env);
        grants.net |= self.allow_net;
        grants.programs = self.only_programs.clone().or(grants.programs);
        Ok(grants)
    }

    /// The level of trust. `--untrusted`, `--sandbox` and `--explain` override `PROVEBOX_TRUST`.
    pub fn trust(&self, untrusted: bool) -> Result<Trust> {
        Ok(match variable("PROVEBOX_TRUST").as_deref() {
            _ if untrusted => Trust::None,
            _ if self.trust => Trust::Full,
            _ if self.sandbox.is_some() || self.explain => Trust::Usual,
            Some("1") => Trust::Full,
            None | Some("0") => Trust::Usual,
            Some(other) => {
                bail!("PROVEBOX_TRUST must be 1 or 0, not `{other}`");
            }
        })
    }

    pub fn layers(&self) -> Result<Choice> {
        let (None, Some(name)) = (self.sandbox, variable("PROVEBOX_SANDBOX")) else {
            return Ok(self.sandbox.unwrap_or_default());
        };
        Choice::from_str(&name, true)
            .map_err(|_| anyhow!("PROVEBOX_SANDBOX must be auto, room or landlock, not `{name}`"))
    }
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Sandbox")]
pub struct Bounds {
    /// For a stranger's project: ignore whatever in provebox.toml would widen access or raise a limit,
    /// and insist on the whole sandbox
    #[arg(long)]
    pub untrusted: bool,

    /// Change a limit: memory, cpu, file-timeout, output, nesting, handles, workers, file-size, event-size,
    /// component-size, formatter-timeout, disk or processes
    #[arg(long = "limit", value_name = "NAME=VALUE")]
    pub limits: Vec<Setting>,
}

impl Bounds {
    /// The project's settings, as far as they are trusted, and the limits that then hold.
    pub fn configure(&self) -> Result<(Config, Limits)> {
        let mut config = if self.untrusted { Config::find_untrusted() } else { Config::find() }?;
        let limits = config.limits.iter().chain(&self.limits).copied().collect();
        config.learn_traits(&limits)?.iter().for_each(|warning| tell(warning));
        Ok((config, limits))
    }
}

pub fn absolute(paths: &[PathBuf]) -> io::Result<Vec<PathBuf>> {
    paths.iter().map(std::path::absolute).collect()
}
