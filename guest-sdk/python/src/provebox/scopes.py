"""Subtests, todo blocks, contexts and intercepts, as `with` blocks."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from provebox_wit.imports import contexts, facets, hub
from provebox_wit.imports import intercept as interception

from .events import Event, Events
from .hub import Closed, flush, send, settle
from .sites import caller, describe, origin
from .values import printable


@dataclass
class Subtest:
    """A subtest's verdict, once its block has ended."""

    passed: bool = False


@contextmanager
def subtest(name: str, *, buffered: bool = False) -> Iterator[Subtest]:
    """Makes one assertion of a block. An exception fails it, and the test goes on."""
    verdict = Subtest()
    hub.push_subtest(printable(name), buffered, caller())
    try:
        with suppress(Closed):
            try:
                yield verdict
            except Exception as error:
                send(errors=[facets.Error("ERROR", describe(error), True, [])], at=origin(error))
    finally:
        flush()
        verdict.passed = hub.pop_subtest()
    settle()


@contextmanager
def todo(reason: str) -> Iterator[None]:
    """Forgives the failures in a block, for the given reason."""
    hub.push_todo(printable(reason))
    try:
        yield
    finally:
        hub.pop_todo()


@contextmanager
def context(level: int = 0) -> Iterator[None]:
    """Reports a block's events at the call of the function that it is in, or further out."""
    held = contexts.acquire(None, caller(level + 1), None)
    try:
        yield
    finally:
        contexts.release(held.id)


@contextmanager
def intercept() -> Iterator[Events]:
    """Catches a block's events rather than reporting them. The list is filled as it ends."""
    events = Events()
    interception.push()
    try:
        with suppress(Closed):
            yield events
    finally:
        events.extend(map(Event, json.loads(interception.pop())))
