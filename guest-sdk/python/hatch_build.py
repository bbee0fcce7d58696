"""Adds the WIT package to the wheel, and type stubs for the bindings that it gives."""

import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class Bindings(BuildHookInterface):
    def initialize(self, version, build_data):
        self.generated = TemporaryDirectory()
        wit = Path(self.root, "wit").resolve()
        worlds = [f"--world={world}" for world in ("test", "tool", "formatter")]
        options = ["--quiet", f"--wit-path={wit}", "--world-module=provebox_wit", *worlds]
        subprocess.run(["componentize-py", *options, "bindings", self.generated.name], check=True)

        # Stubs only: modules would hide the real bindings, which each build generates.
        included = build_data["force_include"]
        included[str(wit)] = "provebox_build/wit"
        package = Path(self.generated.name, "provebox_wit")
        for module in package.rglob("*.py"):
            included[str(module)] = f"provebox_wit-stubs/{module.relative_to(package)}i"
        results = package.with_name("componentize_py_types.py")
        included[str(results)] = f"{results.stem}-stubs/__init__.pyi"

    def finalize(self, version, build_data, artifact_path):
        self.generated.cleanup()
