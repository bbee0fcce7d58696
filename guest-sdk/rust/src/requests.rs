//! What the user has asked of a runner.

use std::ops::Range;

use provebox_facets::text::shell_quote;
use provebox_facets::{Arg, Info, Value};

pub use crate::raw::requests::{
    file_bytes, is_assigned, is_selected, is_updating, propose_file, propose_removal,
};
pub use crate::raw::snapshots::{Replacement, propose_tree};
use crate::{places, raw};

/// The runner's table from `provebox.toml`, as it is written; null if there is none.
pub fn options() -> Arg {
    Arg::new(raw::from_nodes(raw::requests::options()))
}

/// The same as [`options`], but an empty table if there is none.
pub fn options_or_empty() -> Arg {
    let options = options();
    if *options.value() == Value::Null { Arg::new(Value::Table([].into())) } else { options }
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
    let name = shell_quote(places::test_name());
    Info::hint(format!("accept this output with: provebox run {name} --update"))
}
