//! Runs the files in `tests/cli`, with `shout` among their programs.

fn main() -> std::process::ExitCode {
    provebox_test::Suite::new().path("tests/cli").run()
}
