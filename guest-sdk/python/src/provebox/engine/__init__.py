"""The engine: one component that runs any test, tool or formatter in Python from its source.

This module runs while the engine is built, and the memory that it leaves is the engine's start.
"""

import os
import sys
from pathlib import Path
from types import ModuleType

from componentize_py_types import Err
from provebox_wit import exports
from provebox_wit.imports import hub, places, tests

from .. import sites
from ..hub import flush
from ..roles import formatter, tool
from ..values import encode
from . import library
from .asserts import compile_with_values
from .collection import collect, refuse_twins

library.embed()

# The module of the tool or formatter, once it is loaded.
_plugin: list[ModuleType] = []
# The host covers the script alone with a pin, and gives a formatter no files.
_covered: list[str] = []


def _prepare(path: str, project: str, *, may_import: bool) -> None:
    """Lets a script import from its own folder and from the project root, or from nowhere."""
    sys.path[:] = [str(Path(path).parent), project] if may_import else []
    sys.path_importer_cache.clear()
    sys.dont_write_bytecode = True
    sites.use_project(project)


def _run(path: str, source: str) -> ModuleType:
    module = sys.modules["plugin"] = ModuleType("plugin")
    module.__file__ = path
    exec(compile_with_values(source, path), vars(module))
    return module


class RunnerApi(exports.RunnerApi):
    def run(self, source: str) -> None:
        try:
            # Without this, a filter would leave out a file that fails before it names a test.
            if "def test" in source or "@test" in source:
                tests.arrange(tests.Coupling.SHARED, encode(None))
            _prepare(places.test_file(), places.project(), may_import=True)
            os.chdir(places.scratch())
            refuse_twins(source, places.test_file())
            module = _run(places.test_file(), source)
            main, found = getattr(module, "main", None), collect(module)
            if main is not None and not (found and tests.is_listing()):
                main()
            for test in found:
                test.run()
        except BaseException as error:
            flush()
            hub.abort(sites.describe(error), sites.origin(error))
        flush()


class ModulesApi(exports.ModulesApi):
    def add_module(self, path: str, source: str, imports: list[tuple[str, str]]) -> None:
        _covered.append(path)


class ScriptApi(exports.ScriptApi):
    def load(self, role: str, path: str, source: str) -> None:
        if role == "runner":
            raise Err("a runner cannot be written in Python; use JavaScript or Rust")
        try:
            # A formatter is not told of the project.
            root = places.project() if role == "tool" else str(Path(path).parent)
            _prepare(path, root, may_import=not _covered)
            _plugin.append(_run(path, source))
            (tool.main_of if role == "tool" else formatter.class_of)(_plugin[0])
        except BaseException as error:
            raise Err(sites.describe(error)) from None


ToolApi = tool.api(lambda: tool.main_of(_plugin[0]))
FormatterApi = formatter.api(lambda: formatter.class_of(_plugin[0]))
