"""A test: a module with a function `main()`, functions marked `@test`, or both."""

import os
from types import ModuleType

from provebox_wit import exports
from provebox_wit.imports import hub, places, tests

from ..hub import flush
from ..sites import describe, origin
from ..tests import take_declared
from ..values import encode


def export(module: ModuleType) -> type[exports.TestApi]:
    main, declared = getattr(module, "main", None), take_declared()
    if main is None and not declared:
        raise TypeError("a test defines `main`, or functions marked with `@test`")

    class TestApi(exports.TestApi):
        def run(self) -> None:
            try:
                os.chdir(places.scratch())
                if declared:
                    tests.arrange(tests.Coupling.SHARED, encode(None))
                # A command in `main` would end the listing before any test was named.
                if main is not None and not (declared and tests.is_listing()):
                    main()
                for test in declared:
                    test.run()
            except BaseException as error:
                flush()
                hub.abort(describe(error), origin(error))
            flush()

    return TestApi
