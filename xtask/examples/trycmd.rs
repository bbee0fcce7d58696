//! trycmd itself, for the differential tests and the benchmark: `trycmd PATTERN...`

use std::path::Path;

/// trycmd does not search `PATH`.
const PROGRAMS: [&str; 6] = ["cat", "echo", "env", "printf", "pwd", "sh"];

fn main() {
    let cases = trycmd::TestCases::new();
    for name in PROGRAMS {
        cases.register_bin(name, Path::new("/bin").join(name));
    }
    cases.insert_var("[WORD]", "fig").expect("the name is valid");
    for pattern in std::env::args().skip(1) {
        cases.case(pattern);
    }
    cases.run();
}
