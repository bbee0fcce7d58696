"""Write provebox tests, tools and formatters in Python.

A test defines functions called `test_…` or marked `@test`, or `main`; a tool, `main`; a formatter,
a subclass of `provebox.formatter.Formatter`. provebox runs the source itself, on the engine that
`provebox install python` builds. `provebox-build ROLE FILE` makes a component that needs none.
"""

from importlib.util import find_spec
from typing import TYPE_CHECKING

from .errors import ArgumentError, ToolError
from .values import Regex

# A formatter has no hub.
if TYPE_CHECKING or find_spec("provebox_wit.imports.hub"):
    from .basic import bail_out, diag, done_testing, fail, note, ok, pass_, plan, skip, skip_all
    from .compare import is_, isnt, like, unlike
    from .events import Event, Events
    from .places import project, scratch, test_name
    from .scopes import Subtest, context, intercept, subtest, todo
    from .tests import test
    from .tools import Output, Status, command, tool

__all__ = [
    "ArgumentError",
    "Event",
    "Events",
    "Output",
    "Regex",
    "Status",
    "Subtest",
    "ToolError",
    "bail_out",
    "command",
    "context",
    "diag",
    "done_testing",
    "fail",
    "intercept",
    "is_",
    "isnt",
    "like",
    "note",
    "ok",
    "pass_",
    "plan",
    "project",
    "scratch",
    "skip",
    "skip_all",
    "subtest",
    "test",
    "test_name",
    "todo",
    "tool",
    "unlike",
]
