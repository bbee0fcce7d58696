"""What a formatter is written with. The records are documented in the WIT package."""

from dataclasses import dataclass
from typing import Any

from provebox_wit.imports import facets
from provebox_wit.imports.facets import Totals
from provebox_wit.imports.run import FileEnd, FileStart, Progress, RunEnd, Setup

from .marks import SubtestStart, TestEnd, TestStart

__all__ = [
    "Event",
    "FileEnd",
    "FileStart",
    "Formatter",
    "Progress",
    "RunEnd",
    "Setup",
    "SubtestStart",
    "TestEnd",
    "TestStart",
    "Totals",
]


@dataclass
class Event(facets.Event):
    """An event's facets."""

    children: list["Event"]
    """The events of the buffered subtest that it closes."""

    @property
    def causes_failure(self) -> bool:
        """Whether it has a failed assertion or a fatal error, and no amnesty."""
        failed = self.assert_ is not None and not self.assert_.pass_
        return not self.amnesty and (failed or any(error.fail for error in self.errors))


class Formatter:
    """Turns events into a report. `print` adds to it, and `sys.stderr` takes diagnostics.

    One instance serves a whole run. Each file's calls come together, between `start_file` and
    `end_file`. There are no files and no clock: times come with the events.
    """

    hide_buffered = True
    """Whether to leave out a buffered subtest's events as they happen."""
    supports_tables = False
    """Whether to keep the tables in info facets."""
    in_suite_order = True
    """Whether files should come in the suite's order, rather than as soon as they end."""

    def __init__(self, setup: Setup, options: dict[str, Any]) -> None:
        """The run begins. An exception refuses the options, and no test runs."""
        self.setup = setup
        self.options = options

    def start_file(self, file: FileStart) -> None:
        """A file begins."""

    def start_test(self, test: TestStart) -> None:
        """A test begins.

        A file may have no tests, or have assertions outside them, and in a damaged log a test
        may never end. Only events say what has failed: see `provebox.digest`.
        """

    def end_test(self, test: TestEnd) -> None:
        """The test has ended."""

    def start_subtest(self, subtest: SubtestStart) -> None:
        """A subtest begins. It ends with an assertion that has a `parent` facet."""

    def write(self, event: Event, number: int) -> None:
        """Reports an event. `number` is that of this assertion in its hub, else of the last."""

    def terminate(self, event: Event) -> None:
        """This event, already written, ended its hub: a skip-all or a bail-out."""

    def finalize(self, totals: Totals) -> None:
        """A hub has ended. Not called for one that bailed out."""

    def end_file(self, file: FileEnd) -> None:
        """The file has ended."""

    def progress(self, progress: Progress) -> None:
        """Called a few times a second, and only when the report is on a terminal."""

    def notice(self, text: str) -> None:
        """Something to tell the user at once, such as that a command is slow."""

    def end_run(self, run: RunEnd) -> None:
        """The last call, made after a bail-out or a signal too."""
