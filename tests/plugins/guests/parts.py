"""A test with named parts."""

from pathlib import Path

from provebox import is_, pass_, subtest, test


def main() -> None:
    Path("prepared").write_text("yes")


@test("good", tags=["quick"])
def good() -> None:
    is_(Path("prepared").read_text(), "yes", "main has run")


@test("broken")
def broken() -> None:
    test("too late")(good)


@test("idle")
def idle() -> None:
    pass


@test("good")
def also_good() -> None:
    with subtest("nested"):
        pass_("holds too")
