"""Exceptions, and the call errors that stand for them between components."""

from collections.abc import Sequence

from provebox_wit.imports import data

from .sites import describe
from .values import printable


class ToolError(Exception):
    """A tool refused its arguments, or could not do its work."""


class ArgumentError(Exception):
    """Raise this to refuse an argument or an option: `ArgumentError("count", "must be even")`."""

    def __init__(self, key: str, why: str) -> None:
        super().__init__(f"`{key}` {why}")
        self.refusal = data.CallError([key], data.Cause_Invalid(printable(why)))


class UnknownKeyError(ArgumentError):
    """An argument that is none of the known ones."""

    def __init__(self, key: str, known: Sequence[str]) -> None:
        super().__init__(key, "is not a known key")
        self.refusal.cause = data.Cause_UnknownKey(list(known))


def to_call_error(error: BaseException) -> data.CallError:
    if isinstance(error, ArgumentError):
        return error.refusal
    why = printable(error) if isinstance(error, ToolError) else describe(error)
    return data.CallError([], data.Cause_Failed(why))


def from_call_error(error: data.CallError) -> ToolError:
    path = ".".join(error.path)
    match error.cause:
        case data.Cause_UnknownKey(known):
            return ToolError(f"unknown key `{path}`; the keys are {', '.join(known)}")
        case data.Cause_Invalid(why):
            return ToolError(f"`{path}` {why}" if path else why)
        case data.Cause_Failed(why):
            return ToolError(f"`{path}`: {why}" if path else why)
