"""A yard through pours, draws and schedules."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
from conftest import CHECKOUT

import sandflux

PAD = np.full((80, 80), 10.0)
RECORDS: list[dict[str, Any]] = [
    {"x": 20, "y": 20, "tonnes": 400, "Fe": 60},
    {"x": 20, "y": 20, "tonnes": 400, "Fe": 64},
    {"action": "reclaim", "x": 20, "y": 20},
]


def test_a_gate_under_two_equal_loads_draws_a_quarter_of_each() -> None:
    yard = sandflux.Yard(PAD, cell=0.5, angle=35, density=2)
    for grade in (60, 64):
        yard.pour(at=(20, 20), tonnes=400, grades={"Fe": grade})
    assert yard.thickness.sum() * 0.25 == pytest.approx(400)
    event = yard.reclaim(gate=(20, 20), name="first")
    assert event["name"] == "first" and event["tonnes"] == pytest.approx(200, rel=0.005)
    assert event["Fe"] == pytest.approx(62, abs=0.02)
    assert (yard.surface - PAD).sum() * 0.25 == pytest.approx(400 - event["volume"])
    assert sum(block["tonnes"] for block in yard.blocks) == pytest.approx(800 - event["tonnes"])
    assert "2 pours and 1 draw" in repr(yard) and "grade-fe" in yard.figures


def test_records_may_be_dicts_a_frame_or_a_file(tmp_path: Path) -> None:
    frame = pd.DataFrame(RECORDS)
    frame.to_csv(tmp_path / "records.csv")
    tables = [
        pd.DataFrame(sandflux.schedule(PAD, records, cell=0.5, angle=35, density=2).events)
        for records in (RECORDS, frame, tmp_path / "records.csv")
    ]
    assert tables[0].equals(tables[1]) and tables[0].equals(tables[2])
    assert list(tables[0]["action"]) == ["pour", "pour", "reclaim"]


def test_opening_stock_is_of_unknown_grade_with_one_warning() -> None:
    yard = sandflux.Yard(PAD, stock=PAD + 5, cell=0.5, angle=40)
    yard.pour(at=(5, 5), volume=20, grades={"Fe": 60})
    with pytest.warns(sandflux.SandfluxWarning) as heard:
        events = [yard.reclaim(gate=(x, 30)) for x in (12, 28)]
    assert [getattr(it.message, "code", None) for it in heard] == ["unknown-grade"]
    assert all(math.isnan(event["Fe"]) and event["Fe_unknown"] == 1 for event in events)


def test_errors_have_codes_and_saving_spares_files(tmp_path: Path) -> None:
    def code(call: Any, *arguments: Any, **keywords: Any) -> str:
        with pytest.raises(sandflux.InputError) as caught:
            call(*arguments, **keywords)
        return caught.value.code

    yard = sandflux.schedule(PAD, RECORDS, cell=0.5, angle=35, density=2, out=tmp_path)
    assert code(yard.schedule, [{"x": 1, "y": "north"}]) == "bad-record"
    assert code(yard.schedule, tmp_path / "none.csv") == "missing-file"
    assert code(yard.pour, at=(900, 0), volume=1) == "off-site"
    (tmp_path / "report.html").write_text("mine")
    assert code(yard.save, tmp_path) == "replaces-file"
    yard.save(tmp_path, overwrite=True)

    first = sandflux.pour(tmp_path / "surface.asc", at=(8, 8), volume=40, angle=35)
    chained = {"at": (30, 30), "volume": 40, "angle": 35, "out": tmp_path, "overwrite": True}
    assert code(sandflux.pour, first, **chained) == "replaces-input"


def test_the_example_of_the_manual(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(CHECKOUT)
    page = (CHECKOUT / "docs/reference/schedule.md").read_text("utf-8")
    variables: dict[str, Any] = {}
    exec(page.split("```python\n")[1].split("```")[0], variables)  # noqa: S102
    assert variables["draw"]["tonnes"] == pytest.approx(300) and 60.5 < variables["draw"]["Fe"] < 63
