"""A formatter that lists assertions, with those of buffered subtests."""

import sys
from typing import Any

from provebox import ArgumentError
from provebox.formatter import Event, FileEnd, FileStart, Formatter, Setup


def names(event: Event) -> list[str | None]:
    own = [event.assert_.details] if event.assert_ else []
    return own + [name for child in event.children for name in names(child)]


class Outline(Formatter):
    def __init__(self, setup: Setup, options: dict[str, Any]) -> None:
        if not isinstance(options.get("bullet"), str):
            raise ArgumentError("bullet", "must be a string")
        super().__init__(setup, options)

    def start_file(self, file: FileStart) -> None:
        print(file.name)

    def write(self, event: Event, number: int) -> None:
        if names(event) == ["poison"]:
            raise ValueError("poisoned")
        if event.assert_:
            print(self.options["bullet"], number, *names(event))

    def end_file(self, file: FileEnd) -> None:
        print(file.counts.passed, "passed", file=sys.stderr)
