"""Assertions that compare data."""

from collections.abc import Mapping
from difflib import unified_diff
from pprint import pformat

from .basic import report
from .hub import message
from .tools import tool
from .values import Regex


def is_(got: object, expected: object, name: str = "") -> bool:
    """Asserts that two values are equal, and shows a diff if they are not."""
    passed = bool(got == expected)
    return report(passed, name, [] if passed else [message("DIFF", difference(expected, got))])


def isnt(got: object, unwanted: object, name: str = "") -> bool:
    """Asserts that two values differ."""
    return _expect(bool(got != unwanted), name, got, "anything but", unwanted)


def like(got: object, expected: object, name: str = "") -> bool:
    """Asserts that data has the expected keys and leading items, and matches each `Regex`."""
    return _expect(_fits(got, expected), name, got, "something like", expected)


def unlike(got: object, unwanted: object, name: str = "") -> bool:
    """Asserts that `like` would fail. What is not text fails against a `Regex` either way."""
    comparable = isinstance(got, str | bytes) or not isinstance(unwanted, Regex)
    return _expect(comparable and not _fits(got, unwanted), name, got, "nothing like", unwanted)


def _fits(got: object, expected: object) -> bool:
    match got, expected:
        case str() | bytes(), Regex(pattern):
            return tool("regex")(pattern=pattern, subject=got) is not None
        case Mapping() as table, Mapping() as checks:
            return all(key in table and _fits(table[key], checks[key]) for key in checks)
        case [*items], [*wanted]:
            return len(items) >= len(wanted) and all(map(_fits, items, wanted))
    return bool(got == expected)


def _expect(passed: bool, name: str, got: object, relation: str, other: object) -> bool:
    why = [] if passed else [message("DIAG", f"expected {relation} {other!r}\ngot {got!r}")]
    return report(passed, name, why)


def difference(expected: object, got: object) -> str:
    """A diff of two values that are not equal."""
    lines = unified_diff(_lines(expected), _lines(got), "expected", "got", lineterm="")
    return "\n".join(lines) or f"both look like {got!r}, but they are not equal"


def _lines(value: object) -> list[str]:
    if isinstance(value, str | bytes) and value:
        return [repr(line) for line in value.splitlines(keepends=True)]
    return pformat(value).splitlines()
