//! Reading, editing, quoting and showing text in the same way in provebox's host and its plugins.
//!
//! ```
//! assert_eq!(provebox_text::shell_quote("two words"), "'two words'");
//! assert_eq!(provebox_text::suggest("stdot", &["stdin", "stdout"]), "did you mean `stdout`?");
//! ```
//!
//! Plugins reach this crate as `provebox_sdk::text`.

mod edit;
pub mod fences;
mod inert;
mod line;
mod placeholder;
mod quote;
pub mod saved;
mod shebang;
mod wording;

pub use edit::{Edit, Editable};
pub use inert::{inert, inert_line, is_active, push_symbol};
pub use line::{Line, lines};
pub use placeholder::check_redaction_name;
pub use quote::shell_quote;
pub use shebang::Shebang;
pub use wording::{counted, is_true, nearest, suggest};
