//! The `provebox` program.

fn main() -> std::process::ExitCode {
    provebox::main()
}
