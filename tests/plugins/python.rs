//! Python that runs from its source, on the engine.

use super::install_python;
use crate::harness::{Project, Ran};

fn python(source: &str) -> Project {
    install_python();
    Project::new().file("a.test.py", source)
}

#[test]
fn without_the_engine_the_error_gives_the_command() {
    let project = Project::new().file("a.test.py", "def test_a(): pass");
    let mut run = project.command("provebox");
    let ran = Ran::of(run.args(["run", "."]).env("PROVEBOX_CACHE", project.path("../outside")));
    ran.exits(1).has("run: provebox install python");
}

#[test]
fn a_plain_assert_fails_at_its_line_with_its_values() {
    let project = python(
        "def test_good():\n    assert 1 < 2\n\n\
         def test_bad():\n    size = 3\n    assert size < 2\n\n\
         def helper():\n    assert False\n",
    );
    let ran = project.tap("").exits(1).points(".F").has("at a.test.py line 6");
    ran.has("assert size < 2").has("that is 3 < 2");
    project.provebox("list --tests .").prints("a.test.py::test_good\na.test.py::test_bad\n");
    project.tap("--filter good").exits(0).points(".");
}

#[test]
fn a_test_whose_checks_would_not_run_fails() {
    for (source, message) in [
        ("def test_a():\n    assert (False, 'always true')", "line 2: this `assert` is of a tuple"),
        (
            "async def test_a():\n    assert False",
            "AssertionError at a.test.py line 2: assert False",
        ),
        ("def test_a():\n    yield\n    assert False", "TypeError: a test cannot `yield`"),
        ("def test_a(fixture):\n    pass", "missing 1 required positional argument: 'fixture'"),
        ("def test_a():\n    raise SystemExit(0)", "SystemExit at a.test.py line 2: 0"),
        ("def test_a():\n    pass\nraise SystemExit(0)", "SystemExit at a.test.py line 3: 0"),
        (
            "class TestA:\n    def test_a(self):\n        assert False",
            "AssertionError at a.test.py line 3: assert False",
        ),
        (
            "import unittest\nclass A(unittest.TestCase):\n    def test_a(self):\n        self.assertEqual(1, 2)",
            "AssertionError at a.test.py line 4: 1 != 2",
        ),
        ("def check():\n    assert True", "a.test.py: no assertions were made"),
        ("def test_a():\n    return False", "it returned False; a test checks with `assert`"),
        (
            "def test_a():\n    assert False\ndef test_a():\n    pass",
            "line 3: there is already a test called `test_a`",
        ),
        ("def test_a(:", "SyntaxError at a.test.py line 1: invalid syntax"),
    ] {
        python(source).tap("").exits(1).has(message);
    }
}

#[test]
fn the_library_and_the_projects_modules_import_at_any_time() {
    let source = "def test_late():
    import fractions, xml.dom.minidom, decimal, statistics
    from helpers.maths import half
    assert half(fractions.Fraction(1)) == decimal.Decimal('0.5')
    assert xml.dom.minidom.parseString('<a/>').documentElement.tagName == 'a'
";
    let project = python(source).file("helpers/maths.py", "def half(n):\n    return n / 2\n");
    project.tap("").exits(0).points(".");
    assert_eq!(project.list("helpers"), ["maths.py"]);
    project.file("helpers/maths.py", "def half(n):\n    return n\n").tap("").exits(1).points("F");
}

#[test]
fn it_runs_commands_and_stays_in_the_sandbox() {
    let source = "from provebox import command\n\
        def test_sorts():\n    assert command(['sort'], stdin='b\\na\\n', stdout='a\\nb\\n').ok\n\
        def test_reads():\n    print(open('@OUTSIDE@/secret').read())\n";
    let project = python(source).file("../outside/secret", "hunter2");
    project.tap("--filter sorts").exits(0);
    project.tap("--filter reads").exits(1).lacks("hunter2");
}

#[test]
fn a_file_saved_with_a_bom_and_crlf_means_the_same() {
    python("\u{feff}def test_a():\r\n    assert '''\r\n''' == '\\n'\r\n")
        .tap("")
        .exits(0)
        .points(".");
}
