//! What provebox prints about itself: completions, its man page, and JSON Schemas.

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use super::args::{Cli, Schema};
use super::output::print;
use anyhow::Result;

pub fn completions(shell: Shell) -> Result<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "provebox", &mut script);
    print(&script)
}

/// One page, with a section for each command.
pub fn man() -> Result<u8> {
    let (mut command, mut page) = (Cli::command().disable_help_subcommand(true), Vec::new());
    command.build();
    let whole = Man::new(command.clone());
    whole.render_title(&mut page)?;
    whole.render_name_section(&mut page)?;
    whole.render_synopsis_section(&mut page)?;
    whole.render_extra_section(&mut page)?;
    for part in command.get_subcommands() {
        let (man, mut section) = (Man::new(part.clone()), Vec::new());
        man.render_synopsis_section(&mut section)?;
        man.render_description_section(&mut section)?;
        man.render_options_section(&mut section)?;
        let section = String::from_utf8_lossy(&section).replace("\n.SH ", "\n.SS ");
        page.extend(
            format!(".SH \"PROVEBOX {}\"\n{section}", part.get_name().to_uppercase()).bytes(),
        );
    }
    print(&page)
}

pub fn schema(schema: Schema) -> Result<u8> {
    match schema {
        Schema::Test => print(crate::scaffold::TEST_SCHEMA.as_bytes()),
        Schema::Config => print(crate::config::schema()?.as_bytes()),
    }
}
