"""Where tests start and end, and where subtests start, as a formatter is told."""

import json
from dataclasses import dataclass, field
from typing import Any, TypeVar

from provebox_wit.imports.facets import Event
from provebox_wit.imports.run import Attempt, Counts, Failure

_FACET = "provebox_mark"
_T = TypeVar("_T")


@dataclass
class TestStart:
    """The beginning of a test: a named part of a file."""

    name: str
    """A name that no other test of the file has."""
    line: int
    """The line of the file where it starts, from 1; 0 when unknown."""


@dataclass
class TestEnd:
    """How a test came out."""

    name: str
    passed: bool
    counts: Counts
    seconds: float
    attempts: list[Attempt] = field(default_factory=list)
    """The earlier attempts of an isolated test, oldest first."""


@dataclass
class SubtestStart:
    """The beginning of a subtest."""

    name: str


def is_mark(event: Event) -> bool:
    """Whether an event only marks a place, even in a way that a later version has added."""
    says_more = event.assert_ or event.plan or event.control or event.errors or event.info
    return not says_more and any(facet.name == _FACET for facet in event.extra)


def mark_of(event: Event) -> TestStart | TestEnd | SubtestStart | None:
    """The content of a mark, unless it is of an unknown kind, or a log has damaged it."""
    try:
        mark = json.loads(next(facet.json for facet in event.extra if facet.name == _FACET))
        name = _get(mark, "name", str)
        match mark["kind"]:
            case "test_start":
                return TestStart(name, _get(mark, "line", int))
            case "test_end":
                kinds = ("passed", "failed", "skipped", "todo")
                counts = Counts(*(_get(mark["counts"], kind, int) for kind in kinds))
                attempts = [_attempt(each) for each in mark.get("attempts", [])]
                passed, seconds = _get(mark, "passed", bool), float(mark["seconds"])
                return TestEnd(name, passed, counts, seconds, attempts)
            case "subtest_start":
                return SubtestStart(name)
            case _:
                return None
    except (KeyError, TypeError, ValueError, OverflowError):
        return None


def _attempt(attempt: Any) -> Attempt:
    failures = [
        Failure(_get(each, "name", str), each.get("at"), _get(each, "details", str))
        for each in attempt["failures"]
    ]
    return Attempt(failures, float(attempt["seconds"]))


def _get(table: Any, key: str, kind: type[_T]) -> _T:
    value = table[key]
    if not isinstance(value, kind):
        raise TypeError(f"`{key}` is not of type {kind.__name__}")
    return value
