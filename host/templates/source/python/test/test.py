"""A test of `sort`."""

from pathlib import Path

from provebox import Regex, command, is_, subtest


def main() -> None:
    command(["sort"], stdin="b\na\n", stdout="a\nb\n")
    command(["sort", "missing"], status=2, stderr=Regex("missing"))

    with subtest("from a file"):
        Path("numbers").write_text("10\n9\n")
        output = command(["sort", "-n", "numbers"], stdout={"any": True})
        is_(output.stdout, b"9\n10\n", "sorts by value")
