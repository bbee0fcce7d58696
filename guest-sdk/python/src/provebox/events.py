"""Intercepted events. The host answers the questions about them."""

import json
from dataclasses import dataclass
from typing import Any

from componentize_py_types import Err
from provebox_wit.imports import intercept


@dataclass
class Event:
    """An intercepted event."""

    facets: dict[str, Any]
    """Its facets, as the event log has them."""

    def query(self, method: str, *args: object) -> list[Any]:
        """The list that this method of Test2's InterceptResult::Event gives."""
        return _query(method, self.facets, args)

    def ask(self, method: str, *args: object) -> Any:
        """The first of that list, or `None`: `event.ask("trace_line")`."""
        return next(iter(self.query(method, *args)), None)


class Events(list[Event]):
    """What an intercept caught."""

    def grep(self, method: str, *args: object) -> "Events":
        """The events for which a method gives something true: `events.grep("has_assert")`."""
        return Events(event for event in self if any(event.query(method, *args)))

    def map(self, method: str, *args: object) -> list[Any]:
        """All that a method gives for each event: `events.map("brief")`."""
        return [answer for event in self for answer in event.query(method, *args)]

    def state(self) -> dict[str, Any]:
        """The state of a hub that has processed these events: `count`, `failed`, `plan`..."""
        return dict(*self._query("state"))

    def squash_info(self) -> "Events":
        """These events, with messages merged into the assertions that they are about."""
        return Events(map(Event, self._query("squash_info")))

    def _query(self, method: str) -> list[Any]:
        return _query(method, [event.facets for event in self], ())


def _query(method: str, subject: object, args: tuple[object, ...]) -> list[Any]:
    try:
        return list(json.loads(intercept.query(method, json.dumps(subject), json.dumps(args))))
    except Err as error:
        raise ValueError(error.value) from None
