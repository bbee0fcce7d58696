//! `provebox list`

use std::io::{self, ErrorKind, Write};

use provebox_facets::text::inert_line;

use super::args::Selection;
use super::{BROKEN, Result};
use crate::config::Config;
use crate::suite;
use crate::text::reason;

pub fn list(args: &Selection) -> Result<u8> {
    let members = suite::discover(&Config::find()?, &args.paths)?;
    let listing: String =
        members.iter().map(|member| format!("{}\n", inert_line(&member.name))).collect();
    match io::stdout().write_all(listing.as_bytes()) {
        Ok(()) => Ok(0),
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(BROKEN),
        Err(error) => Err(format!("cannot write the list: {}", reason(&error)).into()),
    }
}
