//! The flags and variables that shape the sandbox.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::args::{Run, absolute};
use super::formats::variable;
use super::project::Project;
use crate::confine::Choice;
use crate::policy::{Grants, Trust};
use crate::text::reason;
use anyhow::{Result, anyhow, bail};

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
    explain: bool,

    /// Run commands unconfined, with your environment; PROVEBOX_TRUST=1 does the same
    #[arg(long, conflicts_with_all = ["untrusted", "sandbox", "explain"])]
    trust: bool,
}

impl Access {
    /// The flags add to the project's grants; `--only-programs` replaces its list.
    pub fn add_to(&self, mut grants: Grants) -> std::io::Result<Grants> {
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

    pub fn shape(&self, Project { config, mode, grants, .. }: &mut Project<'_>) -> Result<()> {
        mode.trust = self.trust(config.is_untrusted)?;
        mode.layers = self.layers()?;
        mode.explain = self.explain;
        *grants = self.add_to(grants.clone())?;
        Ok(())
    }

    fn layers(&self) -> Result<Choice> {
        let (None, Some(name)) = (self.sandbox, variable("PROVEBOX_SANDBOX")) else {
            return Ok(self.sandbox.unwrap_or_default());
        };
        Choice::from_str(&name, true)
            .map_err(|_| anyhow!("PROVEBOX_SANDBOX must be auto, room or landlock, not `{name}`"))
    }
}

impl Run {
    /// Adds what the flags say of the sandbox to what the project says.
    pub fn shape_sandbox(&self, project: &mut Project<'_>) -> Result<()> {
        self.access.shape(project)?;
        let Project { config, mode, grants, .. } = project;
        mode.temporary.clone_from(&self.scratch);
        mode.keep_scratch = self.keep;
        if let Some(folder) = &self.coverage {
            let real = std::fs::create_dir_all(folder).and_then(|()| folder.canonicalize());
            let real = real
                .map_err(|error| anyhow!("--coverage {}: {}", folder.display(), reason(&error)))?;
            if config.root.starts_with(&real) {
                bail!("--coverage needs a folder of its own, for tests may write to all of it");
            }
            grants.write.push(real.clone());
            mode.coverage = Some(real);
        }
        Ok(())
    }
}
