"""What makes a module a test, a tool or a formatter. `provebox-build` writes the calls."""

import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

# Where componentize-py mounts the first folder of the Python path.
_SOURCES = Path("/0")


def load(file: str) -> ModuleType:
    """Runs the plugin's module. Its name may be one that `import` cannot reach, such as `test`."""
    spec = spec_from_file_location("plugin", _SOURCES / file)
    if spec is None or spec.loader is None:
        raise ImportError(f"{file} is not a Python module")
    module = sys.modules[spec.name] = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
