//! The names of redactions.

/// Checks the name of a redaction. The error continues a sentence that starts with the name.
pub fn check_redaction_name(name: &str) -> Result<(), &'static str> {
    let is_allowed = |c: char| c.is_ascii_uppercase() || c.is_ascii_digit() || c == '_';
    match name {
        "SCRATCH" | "PROJECT" | "CR" => Err("is the name of a built-in placeholder"),
        _ if name.len() > 64 => Err("must have a name of at most 64 characters"),
        _ if name.starts_with(|c: char| c.is_ascii_uppercase()) && name.chars().all(is_allowed) => {
            Ok(())
        }
        _ => Err("must have a name of capitals, digits and `_`, such as TIME"),
    }
}
