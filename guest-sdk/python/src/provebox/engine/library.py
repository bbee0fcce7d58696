"""Python's standard library, inside the engine.

Its files can be read only while a component is built. So all of it is compiled then, and kept in
memory for `import` to find later.
"""

import ast
import marshal
import sys
import warnings
import zlib
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType

# What is of no use without a terminal, a screen or processes.
_LEFT_OUT = {"test", "idlelib", "tkinter", "turtledemo", "ensurepip", "venv", "site-packages"}
# These are imported ahead, which makes importing them free.
_COMMON = ["csv", "datetime", "hashlib", "shlex", "textwrap", "tomllib", "unittest"]


class _Library(MetaPathFinder, Loader):
    def __init__(self, root: Path) -> None:
        # For each module: its file, and its compressed code.
        self._modules: dict[str, tuple[Path, bytes]] = {}
        for file in root.rglob("*.py"):
            parts = file.relative_to(root).with_suffix("").parts
            if parts[0] not in _LEFT_OUT:
                code = compile(file.read_bytes(), str(file), "exec")
                name = ".".join(parts).removesuffix(".__init__")
                self._modules[name] = (file, zlib.compress(marshal.dumps(code), 1))

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in self._modules:
            return None
        file, _ = self._modules[name]
        spec = ModuleSpec(name, self, origin=str(file), is_package=file.stem == "__init__")
        spec.has_location = True
        return spec

    def exec_module(self, module: ModuleType) -> None:
        _, code = self._modules[module.__name__]
        exec(marshal.loads(zlib.decompress(code)), vars(module))


def embed() -> None:
    """Call this while the engine is built."""
    with warnings.catch_warnings(action="ignore"):
        sys.meta_path.append(_Library(Path(ast.__file__).parent))
    for name in _COMMON:
        import_module(name)
