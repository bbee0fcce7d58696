"""The scenarios of `../languages.rs`."""

import sys
from pathlib import Path

import provebox as t
from provebox import Regex


def even(number: int) -> None:
    with t.context():
        t.ok(number % 2 == 0, "even")


def common() -> None:
    t.ok(True, "ok")
    t.is_(1 + 1, 2, "is")
    t.isnt("a", "b", "isnt")
    t.like({"in": ["haystack", 1], "more": 2}, {"in": [Regex("st.ck$")]}, "like")
    t.unlike("haystack", Regex("needle"), "unlike")
    t.pass_("pass")
    t.note("a note")
    t.diag("a diagnostic")
    t.skip("no need", "skipped")
    with t.todo("later"):
        t.is_("a", "b", "is")
        t.isnt(1, 1, "isnt")
        t.like({"in": ["haystack"]}, {"in": [Regex("needle")]}, "like")
        t.unlike("haystack", Regex("hay"), "unlike")
    with t.subtest("outer"):
        t.plan(2)
        t.pass_("first")
        with t.subtest("inner", buffered=True):
            t.pass_("second")
    with t.subtest("skips all"):
        t.skip_all("not here")
        sys.exit("unreached")
    with t.intercept() as events:
        t.fail("caught")
        t.bail_out("enough")
        sys.exit("unreached")
    t.is_(len(events), 2, "two events")
    t.is_((events.grep("causes_failure"), events.state()["failed"]), (events[:1], 1), "a failure")
    t.is_(events[1].ask("brief"), "BAILED OUT: enough", "a bail-out")
    t.command(["cat", t.project("data.txt")], name="cat", stdout="in the project\n")
    t.fail("direct")  # direct
    even(3)  # helper
    t.done_testing()


def count_lines(tool: str, count: int) -> object:
    return t.tool(tool)(path="f", count=count)  # wrong count


def tools() -> None:
    Path("f").write_text("a\nb\n")
    for name in ["rust", "js", "ts", "python", "c"]:
        t.is_(count_lines(name, 2), True, "gives true")
        with t.intercept() as events:
            count_lines(name, 3)
        t.is_(events.map("brief"), ["FAIL"], "is intercepted")
        t.is_(count_lines(name, 3), False, "gives false")


def skips() -> None:
    t.skip_all("not today")
    t.fail("unreached")


def missing() -> None:
    t.command(["no-such-program"])  # cannot start
    t.fail("unreached")


def raises() -> None:
    with t.subtest("raises") as subtest, t.todo("unwound"), t.context():
        raise KeyError("inner")  # in a subtest
    t.is_(subtest.passed, False, "goes on")
    sys.exit(0)  # in the file


def awkward() -> None:
    data = b"\xff\0\n"
    t.is_(t.command(["cat"], stdin=data, stdout=data).stdout, data, "bytes")
    t.pass_("a lone \ud800")
    name = '"é😀\\\x01\n'
    with t.intercept() as events:
        t.pass_(name)
    t.is_(events[0].ask("the_assert")["details"], name, "escapes")


def main() -> None:
    globals()[t.test_name().removesuffix(".test.wasm")]()
