"""Joining one file's failures with their diagnostics."""

from enum import Enum, auto

from provebox_wit.imports.facets import Frame

from ..formatter import Event, FileEnd, FileStart, TestEnd, TestStart
from .case import MOST_CAUSES, Case, Outcome, case_of, count_omitted, error_case, explain, within
from .details import Details
from .test import OpenTest


class _Subject(Enum):
    """What a diagnostic would be about, if it came now."""

    FILE = auto()
    LAST_CASE = auto()
    LAST_CAUSE = auto()
    UNLISTED = auto()
    """A failure in a subtest that is forgiven, or one too many."""


class Digest:
    """Turns one file's events into cases.

    There is one for each top-level assertion, and one for each other reason why the file failed.
    A failed file always has a case that fails. If the digest is told where tests start and end,
    it gives one case for each test instead of the cases inside it.

    It expects a formatter that leaves `hide_buffered` true.
    """

    def __init__(self, file: FileStart) -> None:
        self._file = file.name
        # The latest cases, of which the last may yet get diagnostics; and the complete ones.
        self._cases: list[Case] = []
        self._ready: list[Case] = []
        self._test: OpenTest | None = None
        # The failures in subtests that are still open, each with its depth.
        self._causes: list[tuple[int, Case]] = []
        self._omitted = 0
        self._subject = _Subject.FILE
        self._diagnostics = Details()
        # When the previous case ended.
        self._stamp = file.stamp if file.stamp > 0 else None
        self._failed = False

    def push(self, event: Event) -> None:
        """Takes in the next event."""
        self._visit(event, event.trace.nested, hidden=False)
        if self._test:
            self._test.observe(event)
            self._release()

    def start_test(self, test: TestStart) -> None:
        """Starts to gather cases into one for this test."""
        self._close_test(None)
        self._test = OpenTest(test.name, Frame(None, self._file, test.line, None))

    def end_test(self, test: TestEnd) -> None:
        """Completes the case of the test. Its failures are that case's `causes`."""
        self._close_test(test)

    def finish(self, file: FileEnd) -> None:
        """Takes in the verdict, which completes every case."""
        if file.exit_code != 0:
            self._explain_failure(file)
        self._close_test(None)

    def cases(self) -> list[Case]:
        """Takes the complete cases. A failure is held back while diagnostics may follow it."""
        self._release()
        ready, self._ready = self._ready, []
        return ready

    def diagnostics(self) -> Details:
        """The diagnostics that belong to no case."""
        return self._diagnostics

    def _release(self) -> None:
        held = len(self._cases) - (self._subject is _Subject.LAST_CASE)
        complete, self._cases = self._cases[:held], self._cases[held:]
        take = self._test.add if self._test else self._ready.append
        for case in complete:
            take(case)

    def _close_test(self, end: TestEnd | None) -> None:
        self._subject = _Subject.FILE
        self._release()
        if self._test:
            self._ready.append(self._test.close(end))
        self._test = None

    def _visit(self, event: Event, depth: int, *, hidden: bool) -> None:
        if hidden or (event.parent and event.parent.buffered):
            for child in event.children:
                self._visit(child, depth + 1, hidden=True)
        if case := case_of(event):
            (self._close if event.assert_ else self._add)(case, depth)
        if not event.causes_failure:
            self._diagnose(event)
        if depth > 0:
            return
        if event.assert_ and event.trace.stamp is not None:
            if self._stamp is not None:
                self._cases[-1].seconds = max(event.trace.stamp - self._stamp, 0.0)
            self._stamp = event.trace.stamp
        # A subtest's bail-out is repeated by each hub around it, so this sees them all.
        if event.control and event.control.halt:
            case = error_case("(bail out)", event.control.details or "no reason was given")
            case.at = event.trace.frame
            self._close(case, 0)

    def _close(self, case: Case, depth: int) -> None:
        """Adds a case that ends every subtest below it."""
        causes: list[Case] = []
        while self._causes and self._causes[-1][0] > depth:
            causes.insert(0, within(self._causes.pop()[1], case.name))
        omitted = 0
        if depth == 0:
            omitted, self._omitted = self._omitted, 0

        if case.fails and depth == 0:
            case.causes = causes
            count_omitted(case, omitted)
        elif case.fails and causes:
            for cause in causes:
                self._add(cause, depth)
            if not case.details:
                return
        self._add(case, depth)

    def _add(self, case: Case, depth: int) -> None:
        is_todo = case.outcome is Outcome.TODO
        if depth == 0:
            self._failed |= case.fails
            self._cases.append(case)
            self._subject = _Subject.LAST_CASE if case.fails or is_todo else _Subject.FILE
        elif not case.fails:
            self._subject = _Subject.UNLISTED if is_todo else _Subject.FILE
        elif len(self._causes) < MOST_CAUSES:
            self._causes.append((depth, case))
            self._subject = _Subject.LAST_CAUSE
        else:
            self._omitted += 1
            self._subject = _Subject.UNLISTED

    def _diagnose(self, event: Event) -> None:
        messages = [(error.tag, error.details) for error in event.errors]
        messages += [(info.tag, info.details) for info in event.info if info.debug]
        for tag, text in messages:
            match self._subject:
                case _Subject.FILE:
                    self._diagnostics.add(tag, text)
                case _Subject.LAST_CASE:
                    explain(self._cases[-1], tag, text)
                case _Subject.LAST_CAUSE:
                    explain(self._causes[-1][1], tag, text)

    def _explain_failure(self, file: FileEnd) -> None:
        if self._causes:
            why = "the file ended inside a subtest that had failed"
            self._close(error_case("(subtest)", why), 0)
        if file.problems or not self._failed:
            problems = file.problems or [f"ended with exit code {file.exit_code}"]
            case = error_case("(file)", "\n".join(problems))
            for message in self._diagnostics:
                case.details.add(*message)
            self._diagnostics = Details()
            self._cases.append(case)
