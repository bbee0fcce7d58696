"""`provebox-build`: makes a component of a Python module."""

import argparse
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

PACKAGE = Path(__file__).parent
COMPONENTIZE = [sys.executable, "-c", "import componentize_py; componentize_py.script()"]

ENTRY = """\
from provebox.roles import load
from provebox.roles.{role} import export

{api} = export(load({file!r}))
"""

ENGINE = """\
from provebox.engine import FormatterApi, ModulesApi, RunnerApi, ScriptApi, ToolApi
"""


def build(role: str, source: Path, output: Path) -> int:
    """Builds a component, and returns componentize-py's exit status."""
    entry = ENTRY.format(role=role, api=f"{role.title()}Api", file=source.name)
    # Python's runtime imports sockets, which a formatter may not.
    flags = ["--stub-wasi"] if role == "formatter" else []
    return _componentize(role, entry, [f"--python-path={source.parent}", *flags], output)


def _componentize(world: str, entry: str, flags: list[str], output: Path) -> int:
    with TemporaryDirectory() as folder:
        Path(folder, "provebox_entry.py").write_text(entry, encoding="utf-8")
        words = ["--quiet", f"--wit-path={PACKAGE / 'wit'}", f"--world={world}"]
        words += ["--world-module=provebox_wit", "componentize", "provebox_entry", *flags]
        words += [f"--python-path={path}" for path in (folder, PACKAGE.parent)]
        return subprocess.call([*COMPONENTIZE, *words, f"--output={output}"])


def main() -> int:
    parser = argparse.ArgumentParser(description="Build a provebox plugin from a Python module.")
    parser.add_argument("role", choices=["test", "tool", "formatter", "engine"])
    about = "the module; it may import those beside it. The engine has none"
    parser.add_argument("source", type=Path, nargs="?", help=about)
    parser.add_argument("-o", "--output", type=Path, help="default: SOURCE, ending in .wasm")
    args = parser.parse_intermixed_args()
    if args.role == "engine":
        return _componentize("interpreter", ENGINE, [], args.output or Path("engine.wasm"))
    if args.source is None or not args.source.is_file():
        parser.error(f"{args.source or 'the source'} is not a file")
    return build(args.role, args.source.absolute(), args.output or args.source.with_suffix(".wasm"))
