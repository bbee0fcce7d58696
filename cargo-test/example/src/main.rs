//! Prints its arguments in capitals.

use std::process::ExitCode;

fn main() -> ExitCode {
    let words: Vec<_> = std::env::args().skip(1).collect();
    if words.is_empty() {
        eprintln!("usage: shout WORD...");
        return ExitCode::from(2);
    }
    println!("{}!", words.join(" ").to_uppercase());
    ExitCode::SUCCESS
}
