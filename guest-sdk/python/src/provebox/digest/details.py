"""Diagnostics, kept to a size that a report can hold."""

from collections.abc import Iterator
from typing import NamedTuple

# The most bytes kept of one message.
_LONGEST = 16 * 1024
# Messages are kept until they take this many bytes, each with its overhead.
_MOST_BYTES = 64 * 1024
_OVERHEAD = 24


class Message(NamedTuple):
    """One diagnostic."""

    tag: str
    """Its kind, such as `DIAG` or `DIFF`."""
    text: str
    """Its lines, with no line feed at either end."""


class Details:
    """The first messages about something. `str` gives their lines; it is false if there is none."""

    def __init__(self) -> None:
        self._messages: list[Message] = []
        self._bytes = 0
        self._omitted = 0

    def __iter__(self) -> Iterator[Message]:
        """The messages, and then one that counts those left out."""
        yield from self._messages
        if self._omitted:
            yield Message("NOTE", _left_out(self._omitted, "message"))

    def __bool__(self) -> bool:
        return bool(self._messages)

    def __str__(self) -> str:
        return "".join(f"{message.text}\n" for message in self)

    def add(self, tag: str, text: str) -> None:
        """Adds a message, if it has text and there is room."""
        text = text.strip("\n")
        if text and self._bytes >= _MOST_BYTES:
            self._omitted += 1
        elif text:
            message = Message(clip(tag, _LONGEST), clip(text, _LONGEST))
            self._bytes += _OVERHEAD + len("".join(message).encode())
            self._messages.append(message)


def clip(text: str, most: int) -> str:
    """Keeps about `most` bytes of a text: its start and its end."""
    data = text.encode(errors="backslashreplace")
    if len(data) <= most:
        return text
    head, tail = (
        part.decode(errors="ignore") for part in (data[: most // 2], data[-(most // 2) :])
    )
    return head + _left_out(len(data) - len((head + tail).encode()), "byte") + tail


def _left_out(count: int, noun: str) -> str:
    return f"[… {count} {noun}{'' if count == 1 else 's'} left out …]"
