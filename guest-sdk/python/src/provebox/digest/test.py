"""The cases of one test, summed up as one."""

from provebox_wit.imports.facets import Frame

from ..formatter import Event, TestEnd
from .case import MOST_CAUSES, Case, Outcome, count_omitted, new_case

_GRAVITY = list(Outcome)


class OpenTest:
    """A test whose end has not come."""

    def __init__(self, name: str, at: Frame) -> None:
        self._summary = new_case(Outcome.PASSED, name)
        self._summary.at = at
        self._has_result = False
        self._omitted = 0

    def observe(self, event: Event) -> None:
        """A test in which the whole file is skipped has not passed."""
        if event.plan and event.plan.skip and event.trace.nested == 0:
            self.add(new_case(Outcome.SKIPPED, "", event.plan.details))

    def add(self, case: Case) -> None:
        summary = self._summary
        if not self._has_result or _GRAVITY.index(case.outcome) > _GRAVITY.index(summary.outcome):
            summary.outcome, summary.reason = case.outcome, case.reason
        self._has_result = True
        summary.seconds += case.seconds
        if not case.fails:
            return
        causes, case.causes = case.causes, []
        if not causes or case.reason or case.details:
            causes.append(case)
        room = MOST_CAUSES - len(summary.causes)
        summary.causes += causes[:room]
        self._omitted += len(causes[room:])

    def close(self, end: TestEnd | None) -> Case:
        """What `end` says cannot undo a failure, or make one."""
        summary = self._summary
        if not self._has_result and not (end and end.passed):
            summary.outcome, summary.reason = Outcome.SKIPPED, "no result"
        count_omitted(summary, self._omitted)
        if end:
            summary.seconds = end.seconds
        return summary
