"""Adds the WIT package to the wheel, and type stubs for the bindings that it gives."""

import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class Bindings(BuildHookInterface):
    def initialize(self, version, build_data):
        self.generated = TemporaryDirectory()
        included = build_data["force_include"]
        # A scaffold and an sdist have the WIT package in the SDK; the repository, beside it.
        root = Path(self.root).resolve()
        wit = root / "wit" if (root / "wit").is_dir() else root.parent / "wit"
        if self.target_name == "sdist":
            included[str(wit)] = "wit"
            return

        worlds = [f"--world={world}" for world in ("test", "interpreter")]
        options = ["--quiet", f"--wit-path={wit}", "--world-module=provebox_wit", *worlds]
        subprocess.run(["componentize-py", *options, "bindings", self.generated.name], check=True)

        # Stubs only: modules would hide the real bindings, which each build generates.
        included[str(wit)] = "provebox_build/wit"
        package = Path(self.generated.name, "provebox_wit")
        for module in package.rglob("*.py"):
            included[str(module)] = f"provebox_wit-stubs/{module.relative_to(package)}i"
        results = package.with_name("componentize_py_types.py")
        included[str(results)] = f"{results.stem}-stubs/__init__.pyi"

    def finalize(self, version, build_data, artifact_path):
        self.generated.cleanup()
