"""Sending events, and stopping when the hub says so."""

import sys
from collections.abc import Sequence

from provebox_wit.imports import facets, hub

from .sites import caller
from .values import printable


class Closed(BaseException):
    """Unwinds to the subtest or intercept that an event has ended."""


def send(
    *,
    assertion: facets.Assert | None = None,
    plan: facets.Plan | None = None,
    info: Sequence[facets.Info] = (),
    amnesty: Sequence[facets.Amnesty] = (),
    errors: Sequence[facets.Error] = (),
    control: facets.Control | None = None,
    at: facets.Frame | None = None,
) -> None:
    """Sends an event with these facets to the innermost hub."""
    event = facets.Event(
        assert_=assertion,
        plan=plan,
        info=list(info),
        amnesty=list(amnesty),
        errors=list(errors),
        control=control,
        parent=None,
        about=None,
        trace=facets.Trace(at or caller(), None, 0, False, None, []),
        extra=[],
    )
    flush()
    _proceed(hub.send(event))


def message(tag: str, text: object) -> facets.Info:
    """An info facet. All but a `NOTE` are diagnostics."""
    return facets.Info(tag, printable(text), tag != "NOTE", None, [])


def flush() -> None:
    """Keeps what `print` wrote in its place among the events."""
    sys.stdout.flush()
    sys.stderr.flush()


def settle() -> None:
    """Stops, if that is due after a call that may have made events."""
    _proceed(hub.current_flow())


def _proceed(flow: hub.Flow) -> None:
    if flow is hub.Flow.CLOSED:
        raise Closed
    if flow is hub.Flow.OVER:
        hub.exit()
