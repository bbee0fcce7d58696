"""A test: a module with a function `main()`."""

import os
from types import ModuleType

from provebox_wit import exports
from provebox_wit.imports import hub, places

from ..hub import flush
from ..sites import describe, origin


def export(module: ModuleType) -> type[exports.TestApi]:
    main = module.main

    class TestApi(exports.TestApi):
        def run(self) -> None:
            try:
                os.chdir(places.scratch())
                main()
            except BaseException as error:
                flush()
                hub.abort(describe(error), origin(error))
            flush()

    return TestApi
