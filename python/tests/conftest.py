"""What the tests share. They run on the installed package, each in an empty folder."""

import json
import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]
# The package's own command, unless another is named.
PROGRAM = [os.environ["SANDFLUX_PROGRAM"]] if "SANDFLUX_PROGRAM" in os.environ else None
COMMAND = [sys.executable, "-m", "sandflux"]

# The paper's flat case, coarsely.
FLAT = """(
    domain: Disk(radius: 1.0),
    sources: [Disk(centre: (0.0, 0.0), radius: 0.2, rate: 1.0)],
    repose: Slope(0.4),
    h: 0.15,
    tau: 0.025,
    t_end: 0.1,
)"""

Program = Callable[[str], Path]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def program() -> Program:
    """Runs a command line of the program, and gives the folder of its results."""

    def run(line: str) -> Path:
        words = [*(PROGRAM or COMMAND), *line.split(), "--out", "theirs"]
        done = subprocess.run(words, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return Path("theirs")

    return run


def numbers(summary: Any) -> Any:
    """A summary, or that in a folder, without what tells of the build, the clock or the input."""
    if isinstance(summary, Path):
        summary = json.loads((summary / "summary.json").read_text())
    apart = {"build", "key", "solve_seconds", "seconds", "title", "input", "files", "terrain"}
    return {key: value for key, value in summary.items() if key not in apart | {"warnings"}}


def names(folder: Path | str) -> set[Path]:
    return {path.relative_to(folder) for path in Path(folder).rglob("*") if path.is_file()}
