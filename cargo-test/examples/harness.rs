//! A test binary for the suite in the current folder.

fn main() -> std::process::ExitCode {
    provebox_test::Suite::new().run()
}
