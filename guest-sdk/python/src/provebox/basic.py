"""The basic assertions, plans and messages. An assertion returns whether it held."""

from collections.abc import Sequence

from provebox_wit.imports import facets, hub

from .hub import message, send, settle
from .sites import caller
from .values import printable


def ok(passed: object, name: str = "") -> bool:
    """Asserts that `passed` is true."""
    return report(bool(passed), name)


def pass_(name: str = "") -> bool:
    """Records an assertion that holds."""
    return report(True, name)


def fail(name: str = "") -> bool:
    """Records an assertion that fails."""
    return report(False, name)


def skip(reason: str, name: str = "skipped test") -> None:
    """Records an assertion that was not tried."""
    amnesty = facets.Amnesty("skip", printable(reason), False, [])
    send(assertion=_assertion(True, name), amnesty=[amnesty])


def note(text: object) -> None:
    """Adds a remark, shown in verbose reports."""
    send(info=[message("NOTE", text)])


def diag(text: object) -> None:
    """Adds a diagnostic, shown in every report."""
    send(info=[message("DIAG", text)])


def plan(count: int) -> None:
    """Declares how many assertions the file or subtest will make."""
    if count < 0:
        raise ValueError(f"cannot plan {count} assertions")
    send(plan=facets.Plan(count, False, False, None, []))


def skip_all(reason: str) -> None:
    """Skips the file, or the current subtest or intercept, and leaves it."""
    send(plan=facets.Plan(0, True, False, printable(reason), []))


def bail_out(reason: str) -> None:
    """Ends the whole run as a failure; inside an intercept, only that."""
    send(control=facets.Control(True, 255, printable(reason), []))


def done_testing() -> None:
    """Declares that the file or subtest has made its last assertion. Its end implies this."""
    hub.done_testing(caller())
    settle()


def report(passed: bool, name: str, why: Sequence[facets.Info] = ()) -> bool:
    """Sends an assertion, with the reasons for its failure."""
    send(assertion=_assertion(passed, name), info=why)
    return passed


def _assertion(passed: bool, name: str) -> facets.Assert:
    return facets.Assert(passed, printable(name) or None, False, [])
