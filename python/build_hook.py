"""Builds the shared library and the plugins, and puts them in the wheel.

Cargo builds the whole workspace, as the README's commands do. Choosing one package, as maturin
does, would change the features of its dependencies, and compile them all a second time.
"""

import json
import os
import shutil
import subprocess
import sysconfig
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

SUFFIXES = (".so", ".dylib", ".dll")


def libraries(root: Path) -> Iterator[tuple[Path, str]]:
    """Each file that cargo has built for the package, and its place there."""
    cargo = shutil.which(os.environ.get("CARGO", "cargo"))
    if cargo is None:
        raise RuntimeError("building Sandflux needs Rust; get it with rustup, or install a wheel")
    command = [cargo, "build", "--locked", "--workspace", "--lib"]
    command += ["--profile", os.environ.get("SANDFLUX_PROFILE", "release")]
    command += ["--message-format=json-render-diagnostics"]
    built = subprocess.run(command, cwd=root, stdout=subprocess.PIPE, check=True)
    for message in map(json.loads, built.stdout.splitlines()):
        if "cdylib" not in message.get("target", {}).get("kind", []):
            continue
        crate = Path(message["manifest_path"]).resolve().parent
        for file in (Path(name) for name in message["filenames"] if name.endswith(SUFFIXES)):
            if crate == root / "python":
                yield file, f"sandflux/native/{file.name}"
            elif crate.parent == root / "plugins":
                yield file, f"sandflux/native/plugins/{file.name}"


class Hook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root).resolve()
        for file, place in libraries(root):
            if version == "editable":
                link = root / "python" / place
                link.parent.mkdir(parents=True, exist_ok=True)
                link.unlink(missing_ok=True)
                link.symlink_to(file)
            else:
                build_data["force_include"][str(file)] = place
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data.update(pure_python=False, tag=f"py3-none-{platform}")
