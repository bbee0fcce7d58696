"""One entry of a report."""

import re
from dataclasses import dataclass, field, replace
from enum import StrEnum

from provebox_wit.imports.facets import Frame

from ..formatter import Event
from .details import Details, clip

# The most failures kept from inside one test, or one top-level subtest.
MOST_CAUSES = 50
# The most bytes kept of a name or a reason.
_LONGEST_LINE = 1000
# TAP has no call sites, but Perl's tools name them: `at t/a.t line 7.`
_PERL_CALL_SITE = re.compile(r"(?:Failed test )?at (.*) line ([0-9]{1,9})\.")


class Outcome(StrEnum):
    """How a case came out. A test comes out as the last of these that any of its cases does."""

    SKIPPED = "skipped"
    PASSED = "passed"
    TODO = "todo"
    """An assertion that is forgiven, for any reason but a skip."""
    ERROR = "error"
    """A cause of failure that is no assertion."""
    FAILED = "failed"


@dataclass
class Case:
    """An assertion, an error or a test, with all that explains it. Its size is bounded."""

    outcome: Outcome
    name: str
    """The name of the assertion or test; for an error, its kind in parentheses."""
    reason: str = ""
    """Why it was skipped or forgiven, or an error's first line."""
    at: Frame | None = None
    """The call site."""
    seconds: float = 0.0
    """The time since the previous assertion, or since the file began. A test has its own."""
    details: Details = field(default_factory=Details)
    """Its diagnostics."""
    causes: list["Case"] = field(default_factory=list)
    """For a test or a subtest, the failures at any depth inside it."""

    @property
    def fails(self) -> bool:
        """Whether it fails the run."""
        return self.outcome in (Outcome.FAILED, Outcome.ERROR)


def new_case(outcome: Outcome, name: str, reason: str | None = None) -> Case:
    return Case(outcome, clip(name, _LONGEST_LINE), clip(reason or "", _LONGEST_LINE))


def error_case(name: str, message: str) -> Case:
    first, _, rest = message.partition("\n")
    case = new_case(Outcome.ERROR, name, first)
    case.details.add("ERROR", rest)
    return case


def case_of(event: Event) -> Case | None:
    """The event's assertion, or else its fatal error."""
    errors = event.errors
    if event.assert_:
        outcome, reason = _verdict(event)
        name = event.assert_.details
        case = new_case(outcome, "(no name)" if name is None else name, reason)
    elif event.causes_failure:
        case, errors = error_case("(error)", errors[0].details), errors[1:]
    else:
        return None
    case.at = event.trace.frame
    if case.fails:
        for error in errors:
            explain(case, error.tag, error.details)
        for info in event.info:
            explain(case, info.tag, info.details)
    return case


def explain(case: Case, tag: str, text: str) -> None:
    if case.at is None:
        sites = (_PERL_CALL_SITE.fullmatch(line.strip()) for line in text.split("\n"))
        case.at = next((Frame(None, site[1], int(site[2]), None) for site in sites if site), None)
    case.details.add(tag, text)


def within(case: Case, subtest: str) -> Case:
    return replace(case, name=clip(f"{subtest} › {case.name}", _LONGEST_LINE))  # noqa: RUF001


def count_omitted(case: Case, omitted: int) -> None:
    if omitted:
        case.details.add("DIAG", f"{omitted} more inside it failed")


def _verdict(event: Event) -> tuple[Outcome, str | None]:
    if event.causes_failure:
        return Outcome.FAILED, None
    for amnesty in event.amnesty:
        if amnesty.tag.isascii() and amnesty.tag.lower() == "skip":
            return Outcome.SKIPPED, amnesty.details
    return (Outcome.TODO, event.amnesty[-1].details) if event.amnesty else (Outcome.PASSED, None)
