"""Calling tools by name, in whatever language they were written."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from componentize_py_types import Err
from provebox_wit.imports import tools

from .errors import from_call_error
from .hub import flush, settle
from .sites import caller
from .values import decode, encode


def tool(name: str) -> Callable[..., Any]:
    """The named tool, as a function of keyword arguments that may raise `ToolError`."""

    def call(**args: object) -> Any:
        flush()
        try:
            result = tools.call(name, encode(args), caller())
        except Err as error:
            settle()
            raise from_call_error(error.value) from None
        settle()
        return decode(result)

    return call


@dataclass(frozen=True)
class Status:
    """The wait status of a process."""

    code: int
    signal: int
    iscore: bool


@dataclass(frozen=True)
class Output:
    """What a command did. Its streams are bytes, unless `binmode` names an encoding."""

    ok: bool
    status: Status
    stdout: bytes | str
    stderr: bytes | str


def command(args: Sequence[str | bytes | Path], **options: object) -> Output:
    """Runs a program, and asserts its status, stdout and stderr.

    The options are the keys of a TOML test. A program that cannot start, and a timeout, raise
    `ToolError`.
    """
    result = tool("command")(args=args, **options)
    return Output(result["ok"], Status(**result["status"]), result["stdout"], result["stderr"])
