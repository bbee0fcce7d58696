//! Adding what the flags say of the sandbox to what the project says.

use anyhow::{Result, anyhow, bail};

use super::args::{Access, Run};
use super::project::Project;
use crate::text::reason;

pub fn shape(
    Project { config, mode, grants, .. }: &mut Project<'_>,
    access: &Access,
) -> Result<()> {
    mode.trust = access.trust(config.is_untrusted)?;
    mode.layers = access.layers()?;
    mode.explain = access.explain;
    *grants = access.add_to(grants.clone())?;
    Ok(())
}

/// The same, with the flags that only `run` has.
pub fn shape_for_run(project: &mut Project<'_>, args: &Run) -> Result<()> {
    shape(project, &args.access)?;
    let Project { config, mode, grants, .. } = project;
    mode.temporary.clone_from(&args.scratch);
    mode.keep_scratch = args.keep;
    if let Some(folder) = &args.coverage {
        let real = std::fs::create_dir_all(folder).and_then(|()| folder.canonicalize());
        let real =
            real.map_err(|error| anyhow!("--coverage {}: {}", folder.display(), reason(&error)))?;
        if config.root.starts_with(&real) {
            bail!("--coverage needs a folder of its own, for tests may write to all of it");
        }
        grants.write.push(real.clone());
        mode.coverage = Some(real);
    }
    Ok(())
}
