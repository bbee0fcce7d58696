"""The JSON-like data that tools take and give, in which bytes survive."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from provebox_wit.imports import data


@dataclass(frozen=True)
class Regex:
    """A pattern for the bundled `regex` tool, which every language shares."""

    pattern: str


def printable(text: object) -> str:
    """Text that the host accepts: a lone surrogate would be a trap."""
    return str(text).encode(errors="backslashreplace").decode()


def encode(value: object) -> list[data.Node]:
    """Writes a value out, parent first."""
    match value:
        case None:
            return [data.Node_Null()]
        case bool():
            return [data.Node_Boolean(value)]
        case int():
            if not -(2**63) <= value < 2**63:
                raise OverflowError(f"{value} does not fit in 64 bits")
            return [data.Node_Integer(value)]
        case float():
            return [data.Node_Float(value)]
        case str() if printable(value) == value:
            return [data.Node_Text(value)]
        case str():
            return encode(os.fsencode(value))
        case bytes() | bytearray() | memoryview():
            return [data.Node_Bytes(bytes(value))]
        case os.PathLike():
            return encode(os.fspath(value))
        case Regex(pattern):
            return encode({"regex": pattern})
        case Mapping():
            keys = data.Node_Keys([printable(key) for key in value])
            return [keys, *(node for item in value.values() for node in encode(item))]
        case Sequence():
            return [data.Node_Items(len(value)), *(node for item in value for node in encode(item))]
    raise TypeError(f"a {type(value).__name__} is not plain data")


def decode(nodes: list[data.Node]) -> Any:
    """Rebuilds a value. The host has checked that the nodes form one tree."""
    return _take(iter(nodes))


def _take(nodes: Iterator[data.Node]) -> Any:
    match next(nodes):
        case data.Node_Null():
            return None
        case data.Node_Items(count):
            return [_take(nodes) for _ in range(count)]
        case data.Node_Keys(keys):
            return {key: _take(nodes) for key in keys}
        case scalar:
            return scalar.value
