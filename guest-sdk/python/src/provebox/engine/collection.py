"""Finding the tests in a module: those marked `@test`, and those that pytest would find."""

import ast
import unittest
from collections.abc import Callable, Iterator
from functools import partial
from inspect import isclass, isfunction, unwrap
from types import ModuleType

from provebox_wit.imports.facets import Frame

from ..sites import name_of
from ..tests import Test, take_declared


def refuse_twins(source: str, path: str) -> None:
    """Of two tests with one name, the first would never run."""
    module = ast.parse(source, path)
    for scope in [module, *(node for node in module.body if isinstance(node, ast.ClassDef))]:
        names: set[str] = set()
        for node in getattr(scope, "body", []):
            if isinstance(node, ast.FunctionDef | ast.ClassDef) and node.name[:4].lower() == "test":
                if node.name in names:
                    why = f"there is already a test called `{node.name}`"
                    raise SyntaxError(why, (path, node.lineno, node.col_offset + 1, None))
                names.add(node.name)


def collect(module: ModuleType) -> list[Test]:
    """The tests, in the order of their lines."""
    declared = take_declared()
    marked = [test.body for test in declared]
    named = [test for test in _named(module) if test.body not in marked]
    return sorted([*declared, *named], key=lambda test: test.at.line)


def _named(module: ModuleType) -> Iterator[Test]:
    for name, value in list(vars(module).items()):
        if getattr(value, "__module__", None) != module.__name__:
            continue
        if isclass(value) and (name.startswith("Test") or issubclass(value, unittest.TestCase)):
            for method in (method for method in dir(value) if method.startswith("test")):
                if isfunction(function := getattr(value, method)):
                    yield _test(f"{name}.{method}", function, partial(_run_method, value, method))
        elif name.startswith("test") and callable(value) and not isclass(value):
            yield _test(name, value, value)


def _test(name: str, function: Callable[..., object], body: Callable[[], object]) -> Test:
    code = getattr(unwrap(function), "__code__", None)
    file, line = (name_of(code.co_filename), code.co_firstlineno) if code else (None, 0)
    return Test(name, [], body, Frame(None, file or "", line, None), needs_assertion=False)


def _run_method(owner: type, name: str) -> object:
    if not issubclass(owner, unittest.TestCase):
        instance = owner()
        if hasattr(instance, "setup_method") or hasattr(instance, "teardown_method"):
            raise TypeError("pytest's `setup_method` is not supported; use `unittest.TestCase`")
        return getattr(instance, name)()

    result = _Result()
    unittest.TestSuite([owner(name)]).run(result)
    if result.raised:
        raise result.raised[0]
    if result.skipped:
        raise unittest.SkipTest(result.skipped[0][1])
    if not result.wasSuccessful():
        raise AssertionError("it was expected to fail, and it passed")
    return None


class _Result(unittest.TestResult):
    """Keeps the exceptions themselves, which know their lines."""

    def __init__(self) -> None:
        super().__init__()
        self.raised: list[BaseException] = []

    def addError(self, test: unittest.TestCase, err: tuple[object, object, object]) -> None:
        if isinstance(err[1], BaseException):
            self.raised.append(err[1])

    addFailure = addError

    def addSubTest(
        self,
        test: unittest.TestCase,
        subtest: unittest.TestCase,
        err: tuple[object, object, object] | None,
    ) -> None:
        if err is not None:
            self.addError(test, err)
