//! A test of `sort`.

use provebox_sdk::{Matcher, Result, command, is, subtest};

provebox_sdk::test!(sorts);

fn sorts() -> Result {
    command(["sort"]).stdin("b\na\n").stdout("a\nb\n").run()?;
    command(["sort", "missing"]).status(2).stderr(Matcher::contains("missing")).run()?;

    subtest("from a file", || {
        std::fs::write("numbers", "10\n9\n")?;
        let sorted = command(["sort", "-n", "numbers"]).want_fh().run()?;
        is(sorted.stdout, b"9\n10\n", "sorts by value");
        Ok(())
    });
    Ok(())
}
