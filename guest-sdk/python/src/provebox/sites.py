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


def caller(level: int = 0) -> Frame:
    """The call into the SDK, or the call that is `level` steps further out."""
    return _outermost(walk_stack(sys._getframe()), level) or Frame(None, "", 0, None)


def origin(error: BaseException) -> Frame | None:
    """The line of the plugin that an exception last passed through."""
    return _outermost(reversed(list(walk_tb(error.__traceback__))), 0)


def describe(error: BaseException) -> str:
    """An exception and its origin, in words."""
    at = origin(error)
    place = f" at {at.file} line {at.line}" if at else ""
    return printable(f"{type(error).__name__}{place}: {error}")


def _outermost(frames: Iterable[tuple[FrameType, int]], level: int) -> Frame | None:
    """Of the plugin's frames, innermost first, the one at `level`; or the last, if too few."""
    found = None
    for frame, line in islice((pair for pair in frames if _is_plugins(pair[0])), level + 1):
        file = _MOUNT.sub("", frame.f_code.co_filename, count=1)
        found = Frame(frame.f_globals.get("__name__"), file, line, None)
    return found


def _is_plugins(frame: FrameType) -> bool:
    is_sdk = frame.f_globals.get("__name__", "").partition(".")[0] == __package__
    return not is_sdk and _MOUNT.match(frame.f_code.co_filename) is not None
