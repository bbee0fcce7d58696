"""A formatter: a module that defines one subclass of `Formatter`."""

import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from inspect import isfunction
from types import ModuleType

from componentize_py_types import Err
from provebox_wit import exports
from provebox_wit.imports import facets, report, run

from ..errors import ToolError, to_call_error
from ..formatter import Event, Formatter
from ..marks import SubtestStart, TestEnd, TestStart, is_mark, mark_of
from ..sites import describe
from ..values import decode, printable


def export(module: ModuleType) -> type[exports.FormatterApi]:
    chosen = class_of(module)
    return api(lambda: chosen)


def class_of(module: ModuleType) -> type[Formatter]:
    defined = [each for each in vars(module).values() if _is_formatter_of(module, each)]
    if len(defined) != 1:
        raise TypeError(f"a formatter defines one subclass of Formatter, not {len(defined)}")
    chosen: type[Formatter] = defined[0]
    return chosen


def api(chosen: Callable[[], type[Formatter]]) -> type[exports.FormatterApi]:
    """`chosen` gives the formatter's class, which the engine has only once it runs."""
    # componentize-py may make a new FormatterApi for each call.
    formatter: Formatter

    class FormatterApi(exports.FormatterApi):
        def new_root(self, setup: run.Setup) -> None:
            nonlocal formatter
            # In a built formatter WASI is stubbed out, so
            # the usual streams and a search for a module would trap.
            sys.stdout, sys.stderr = _Stream(report.write), _Stream(report.write_diagnostics)
            sys.path.clear()
            try:
                if any(field.name == "check_names" for field in setup.extra):
                    _check_names(chosen())
                formatter = chosen()(setup, decode(setup.options) or {})
            except Exception as error:
                raise Err(to_call_error(error)) from None

        def hide_buffered(self) -> bool:
            return bool(formatter.hide_buffered)

        def supports_tables(self) -> bool:
            return bool(formatter.supports_tables)

        def in_suite_order(self) -> bool:
            return bool(formatter.in_suite_order)

        @_fatal_errors()
        def start_file(self, file: run.FileStart) -> None:
            formatter.start_file(file)

        @_fatal_errors()
        def write(self, entries: list[run.Entry]) -> None:
            for entry in entries:
                if is_mark(entry.event):
                    _announce(formatter, entry.event)
                else:
                    formatter.write(_tree(entry.event, iter(entry.descendants)), entry.number)

        @_fatal_errors()
        def terminate(self, entry: run.Entry) -> None:
            formatter.terminate(_tree(entry.event, iter(entry.descendants)))

        @_fatal_errors()
        def finalize(self, totals: facets.Totals) -> None:
            formatter.finalize(totals)

        @_fatal_errors()
        def end_file(self, file: run.FileEnd) -> None:
            formatter.end_file(file)

        @_fatal_errors()
        def show_progress(self, progress: run.Progress) -> None:
            formatter.progress(progress)

        @_fatal_errors()
        def notice(self, text: str) -> None:
            formatter.notice(text)

        @_fatal_errors()
        def end_run(self, run: run.RunEnd) -> None:
            formatter.end_run(run)

    return FormatterApi


class _Stream(io.TextIOBase):
    def __init__(self, add: Callable[[bytes], None]) -> None:
        self._add = add

    def write(self, text: str) -> int:
        self._add(printable(text).encode())
        return len(text)


@contextmanager
def _fatal_errors() -> Iterator[None]:
    """The host quotes what a formatter printed as it trapped."""
    try:
        yield
    except BaseException as error:
        report.write_diagnostics(describe(error).encode())
        os.abort()


def _check_names(chosen: type[Formatter]) -> None:
    """Raises for a method that nothing will call, if its name is nearly that of a hook."""
    own = vars(chosen)
    called = {name for each in own.values() if isfunction(each) for name in each.__code__.co_names}
    missing = [hook for hook in vars(Formatter) if hook not in own and not hook.startswith("_")]
    for name in own.keys() - vars(Formatter).keys() - called:
        for meant in get_close_matches(name.lower(), missing, n=1, cutoff=0.85):
            raise ToolError(f"nothing calls the method `{name}`; did you mean `{meant}`?")


def _announce(formatter: Formatter, event: facets.Event) -> None:
    match mark_of(event):
        case TestStart() as start:
            formatter.start_test(start)
        case TestEnd() as end:
            formatter.end_test(end)
        case SubtestStart() as subtest:
            formatter.start_subtest(subtest)


def _is_formatter_of(module: ModuleType, value: object) -> bool:
    is_formatter = isinstance(value, type) and issubclass(value, Formatter)
    return is_formatter and value.__module__ == module.__name__


def _tree(event: facets.Event, descendants: Iterator[facets.Event]) -> Event:
    count = event.parent.children if event.parent else 0
    direct = (child for _, child in zip(range(count), descendants, strict=False))
    return Event(**vars(event), children=[_tree(child, descendants) for child in direct])
