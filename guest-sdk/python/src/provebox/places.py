"""Where the current test file lives. `open` and commands see the same paths."""

from pathlib import Path

from provebox_wit.imports import places


def project(path: str | Path = "") -> Path:
    """The absolute path of something in the project, which is readable."""
    return Path(places.project(), path)


def scratch() -> Path:
    """This file's scratch folder, which is writable. Relative paths start here."""
    return Path(places.scratch())


def test_name() -> str:
    """The test file's path as reports show it."""
    return places.test_name()
