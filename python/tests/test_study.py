"""Studies, plugins, and the build that stored runs are tied to."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from conftest import COMMAND, FLAT, Program, names

import sandflux

STUDY = f"""(
    case: {FLAT},
    schemes: ["rt0", "p1"],
    sweeps: [(name: "h", vary: H([0.2, 0.1]))],
)"""
PACKAGE = Path(sandflux.__file__).parent


def test_pandas_takes_the_rows_that_the_program_writes(program: Program) -> None:
    rows = sandflux.study(STUDY)
    assert names(".") == set()
    Path("study.ron").write_text(STUDY)
    theirs = program("study study.ron")
    frame = pd.DataFrame(rows)
    expected = pd.read_csv(theirs / "results.csv")
    assert list(frame) == list(expected) and frame["cells"].dtype == int
    same = frame.select_dtypes("number").columns.drop("solve_seconds")
    pd.testing.assert_frame_equal(
        frame[same], expected[same], check_dtype=False, rtol=1e-12, atol=0
    )
    assert frame["surface_l1_order"].notna().sum() == 2
    assert rows._repr_svg_() == rows.figures["h-errors"]
    rows.save("ours")
    assert names("ours") == {name for name in names(theirs) if name.parts[0] != "sandflux-store"}


def test_a_failed_run_is_an_error_that_has_the_rows() -> None:
    failing = '(scheme: "rt0", options: (max_iterations: 1))'
    with pytest.raises(sandflux.SolveError, match="rt0") as caught:
        sandflux.study(STUDY.replace('"rt0"', failing))
    assert [row["status"] for row in caught.value.result] == ["failed"] * 2 + ["ok"] * 2


def test_stored_runs_outlast_the_interpreter_but_not_the_library() -> None:
    Path("study.ron").write_text(STUDY)
    shutil.copytree(PACKAGE, "lib/sandflux")
    environment = os.environ | {"PYTHONPATH": "lib"}

    def output(*words: str) -> str:
        done = subprocess.run(words, env=environment, capture_output=True, text=True, check=True)
        return done.stdout + done.stderr

    def stored() -> list[list[object]]:
        script = "import json, sandflux; print(json.dumps(sandflux.study('study.ron', out='out')))"
        rows = json.loads(output(sys.executable, "-c", script))
        return [[row["build"], row["solve_seconds"]] for row in rows]

    first = sandflux.study("study.ron", out="out")
    assert stored() == [[row["build"], row["solve_seconds"]] for row in first]
    assert "0 computed, 4 reused" in output(*COMMAND, "study", "study.ron", "--out", "out")
    with next(Path("lib/sandflux/native").glob("*sandflux_python.*")).open("ab") as library:
        library.write(b"upgraded")
    assert all(build != first[0]["build"] for build, _ in stored())


def test_plugins_load_as_in_the_program(monkeypatch: pytest.MonkeyPatch) -> None:
    assert {"rt0", "p1", "march", "cr", "rt1"} <= set(sandflux.schemes())
    monkeypatch.setenv("SANDFLUX_PLUGINS", "")
    with pytest.raises(ValueError, match="no scheme `cr`"):
        sandflux.run(FLAT, scheme="cr")
    mine = Path(shutil.copy(next(PACKAGE.glob("native/plugins/*cr.*")), "."))
    assert sandflux.run(FLAT, scheme="cr", plugin=mine).summary["scheme"] == "cr"
    assert sandflux.run(FLAT, scheme="cr", plugins=[mine]).summary["scheme"] == "cr"
    with mine.open("ab") as library:
        library.write(b"rebuilt")
    with pytest.raises(ValueError, match="start Python again"):
        sandflux.run(FLAT, scheme="cr", plugin=mine)


def test_the_command_has_its_plugins_and_its_statuses() -> None:
    listed = subprocess.run([*COMMAND, "schemes"], capture_output=True, text=True, check=True)
    assert "rt1: " in listed.stdout
    assert subprocess.call([*COMMAND, "run", "absent.ron"], stderr=subprocess.DEVNULL) == 2


def test_a_clusters_jobs_start_the_command_again() -> None:
    Path("study.ron").write_text(STUDY)
    Path("sbatch").write_text("#!/bin/sh\nSLURM_ARRAY_TASK_ID=1 sh >&2 && echo 7\n")
    Path("sbatch").chmod(0o755)
    environment = os.environ | {"PATH": f"{Path.cwd()}:{os.environ['PATH']}"}
    words = [*COMMAND, "study", "study.ron", "--slurm", "--array-size", "1"]
    subprocess.run(words, env=environment, capture_output=True, check=True)
    assert (pd.read_csv("out/study/results.csv")["status"] == "ok").sum() == 4
