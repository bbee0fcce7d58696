"""Call sites: the places in a plugin's own source."""

import re
import sys
from collections.abc import Iterable
from itertools import islice
from traceback import walk_stack, walk_tb
from types import FrameType

from provebox_wit.imports.facets import Frame

from .values import printable

# componentize-py mounts each folder of the Python path under its number.
_MOUNT = re.compile(r"/\d+/")
# Where it mounts the standard library, and how Python names code that has no file.
_NOT_THE_PLUGINS = ("/python/", "<")

# In the engine, the project root. A built plugin has none.
_project: str | None = None


def use_project(root: str) -> None:
    """Has files named as reports name them: from this folder, if they are in it."""
    global _project
    _project = root


def name_of(file: str) -> str | None:
    """How to name one of the plugin's own files; `None` for any other."""
    if _project is None:
        return _MOUNT.sub("", file, count=1) if _MOUNT.match(file) else None
    if file.startswith(_NOT_THE_PLUGINS):
        return None
    return file.removeprefix(f"{_project}/") if _project else file


def caller(level: int = 0) -> Frame:
    """The call into the SDK, or the call that is `level` steps further out."""
    return _outermost(walk_stack(sys._getframe()), level) or Frame(None, "", 0, None)


def origin(error: BaseException) -> Frame | None:
    """The line of the plugin that an exception last passed through."""
    if isinstance(error, SyntaxError) and (file := name_of(error.filename or "<")):
        return Frame(None, file, error.lineno or 0, None)
    return _outermost(reversed(list(walk_tb(error.__traceback__))), 0)


def describe(error: BaseException) -> str:
    """An exception and its origin, in words."""
    at = origin(error)
    place = f" at {at.file} line {at.line}" if at else ""
    why = error.msg if isinstance(error, SyntaxError) else error
    return printable(f"{type(error).__name__}{place}: {why}")


def _outermost(frames: Iterable[tuple[FrameType, int]], level: int) -> Frame | None:
    """Of the plugin's frames, innermost first, the one at `level`; or the last, if too few."""
    found = None
    for frame, line in islice((pair for pair in frames if _is_plugins(pair[0])), level + 1):
        file = name_of(frame.f_code.co_filename) or ""
        found = Frame(frame.f_globals.get("__name__"), file, line, None)
    return found


def _is_plugins(frame: FrameType) -> bool:
    is_sdk = frame.f_globals.get("__name__", "").partition(".")[0] == __package__
    return not is_sdk and name_of(frame.f_code.co_filename) is not None
