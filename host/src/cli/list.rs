//! `provebox list`

use provebox_facets::text::inert_line;

use super::args::Paths;
use super::{Result, print};
use crate::config::Config;
use crate::suite;

pub fn list(args: &Paths) -> Result<u8> {
    let members = suite::discover(&Config::find()?, &args.paths, false)?;
    let listing: String =
        members.iter().map(|member| format!("{}\n", inert_line(&member.name))).collect();
    print(listing.as_bytes())
}
