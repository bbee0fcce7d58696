"""The named parts of a test file, which the user can list and choose."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from provebox_wit.imports import facets, hub, tests

from .hub import flush, message, send
from .sites import caller, describe, origin
from .values import encode, printable

_Body = TypeVar("_Body", bound=Callable[[], object])


@dataclass
class Test:
    name: str
    tags: list[str]
    body: Callable[[], object]
    at: facets.Frame

    def run(self) -> None:
        """Names the test, and runs it if it is chosen."""
        flush()
        # The line is 0: the test file is the component, which has none.
        if not tests.start(tests.Test(self.name, 0, self.tags, encode(None))):
            return
        before = _assertions()
        try:
            self.body()
        except Exception as error:
            self._fail(describe(error), origin(error))
        if _assertions() == before:
            self._fail("the test made no assertion", None)
        flush()
        tests.end()

    def _fail(self, why: str, at: facets.Frame | None) -> None:
        failure = facets.Assert(False, self.name, False, [])
        send(assertion=failure, info=[message("DIAG", why)], at=at or self.at)


# `None` once the module's top level has run.
_declared: list[Test] | None = []


def test(name: str, *, tags: Sequence[str] = ()) -> Callable[[_Body], _Body]:
    """Makes a test of a function, at the top level of a module: `@test("sorts", tags=["slow"])`.

    The tests run in order, after `main` if there is one. A test fails if it raises an exception
    or asserts nothing, and the next one goes on.
    """
    if not isinstance(name, str) or isinstance(tags, str):
        raise TypeError('write `@test("name")`, or `@test("name", tags=["tag"])`')

    def declare(body: _Body) -> _Body:
        if _declared is None:
            raise RuntimeError("`@test` belongs at the top level of a module")
        _declared.append(Test(printable(name), list(map(printable, tags)), body, caller()))
        return body

    return declare


def take_declared() -> list[Test]:
    """The tests so far. To declare another is then an error, since it would never run."""
    global _declared
    declared, _declared = _declared or [], None
    return declared


def _assertions() -> int:
    return hub.stack()[0].totals.count
