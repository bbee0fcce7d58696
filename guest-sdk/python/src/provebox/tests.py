"""The named parts of a test file, which the user can list and choose."""

from collections.abc import AsyncGenerator, Callable, Coroutine, Generator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeVar
from unittest import SkipTest

from provebox_wit.imports import facets, hub, places, tests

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
    needs_assertion: bool = True
    """If not, it passes by raising nothing."""

    def run(self) -> None:
        """Names the test, and runs it if it is chosen."""
        flush()
        # A test file that is a component has no lines.
        line = self.at.line if self.at.file == places.test_name() else 0
        if not tests.start(tests.Test(self.name, line, self.tags, encode(None))):
            return
        before = _assertions()
        try:
            result = self.body()
            _finish(result)
            if result is False and _assertions() == before:
                raise AssertionError("it returned False; a test checks with `assert`")
        except SkipTest as reason:
            amnesty = facets.Amnesty("skip", printable(reason), False, [])
            send(assertion=self._verdict(True), amnesty=[amnesty], at=self.at)
        except (Exception, SystemExit) as error:
            self._fail(describe(error), origin(error))
        if _assertions() == before and self.needs_assertion:
            self._fail("the test made no assertion", None)
        elif _assertions() == before:
            send(assertion=self._verdict(True), at=self.at)
        flush()
        tests.end()

    def _verdict(self, passed: bool) -> facets.Assert:
        return facets.Assert(passed, self.name, False, [])

    def _fail(self, why: str, at: facets.Frame | None) -> None:
        send(assertion=self._verdict(False), info=[message("DIAG", why)], at=at or self.at)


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


def _finish(result: object) -> None:
    """Calling an `async def` or a generator runs none of it."""
    if isinstance(result, Generator | AsyncGenerator):
        raise TypeError("a test cannot `yield`")
    if isinstance(result, Coroutine):
        with suppress(StopIteration):
            result.send(None)
            raise TypeError("a test cannot wait for anything, for there is no event loop")


def _assertions() -> int:
    return hub.stack()[0].totals.count
