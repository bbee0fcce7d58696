//! What the user has asked of a runner.

use std::ops::Range;

use provebox_facets::{Arg, Info};

pub use crate::raw::requests::{is_selected, is_updating, propose_file};
use crate::{places, raw};

/// The runner's table from `provebox.toml`.
pub fn options() -> Arg {
    Arg::new(raw::from_nodes(raw::requests::options()))
}

/// Proposes to replace these bytes of the test file's text.
pub fn propose(bytes: Range<usize>, text: String) {
    raw::requests::propose(&raw::requests::Edit {
        start: bytes.start as u64,
        end: bytes.end as u64,
        text,
    });
}

/// The advice for a failure that `--update` would accept.
pub fn update_hint() -> Info {
    let name = places::test_name();
    let is_plain = name.chars().all(|c| c.is_alphanumeric() || "-./_".contains(c));
    let name = if is_plain { name } else { format!("'{}'", name.replace('\'', r"'\''")) };
    Info::hint(format!("accept this output with: provebox run {name} --update"))
}
