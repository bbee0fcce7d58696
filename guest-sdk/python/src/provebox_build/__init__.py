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


def build(role: str, source: Path, output: Path) -> int:
    """Builds a component, and returns componentize-py's exit status."""
    with TemporaryDirectory() as folder:
        entry = ENTRY.format(role=role, api=f"{role.title()}Api", file=source.name)
        Path(folder, "provebox_entry.py").write_text(entry, encoding="utf-8")

        words = ["--quiet", f"--wit-path={PACKAGE / 'wit'}", f"--world={role}"]
        words += ["--world-module=provebox_wit", "componentize", "provebox_entry"]
        words += [f"--python-path={path}" for path in (source.parent, folder, PACKAGE.parent)]
        if role == "formatter":
            # Python's runtime imports sockets, which a formatter may not.
            words.append("--stub-wasi")
        return subprocess.call([*COMPONENTIZE, *words, f"--output={output}"])


def main() -> int:
    parser = argparse.ArgumentParser(description="Build a provebox plugin from a Python module.")
    parser.add_argument("role", choices=["test", "tool", "formatter"])
    parser.add_argument("source", type=Path, help="the module; it may import those beside it")
    parser.add_argument("-o", "--output", type=Path, help="default: SOURCE, ending in .wasm")
    args = parser.parse_args()
    if not args.source.is_file():
        parser.error(f"{args.source} is not a file")
    return build(args.role, args.source.absolute(), args.output or args.source.with_suffix(".wasm"))
