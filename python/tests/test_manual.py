"""The examples of the manual's page on Python."""

import re
import shutil
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from conftest import CHECKOUT


def example(word: str) -> dict[str, Any]:
    """Runs the one block that has this word, and gives its variables."""
    blocks = re.findall(
        r"(?s)```python\n(.*?)```", (CHECKOUT / "docs/python.md").read_text("utf-8")
    )
    (block,) = (block for block in blocks if word in block)
    variables: dict[str, Any] = {}
    exec(block, variables)  # noqa: S102
    return variables


def test_the_convergence_plot_shows_the_orders() -> None:
    matplotlib.use("agg")
    lines = example("matplotlib")["plt"].gca().lines
    first, second = (
        np.polyfit(np.log(it.get_xdata()), np.log(it.get_ydata()), 1)[0] for it in lines
    )
    assert 0.8 < first < 1.3 and second > 1.6, (first, second)
    assert Path("convergence.png").stat().st_size > 1000


def test_the_search_finds_more_live_stock_than_over_a_gate() -> None:
    Path("docs").mkdir()
    shutil.copy(CHECKOUT / "docs/quarry.asc", "docs")
    found = example("rasterio")
    live, best = found["live"], found["best"]
    assert all(live(best) > 1.02 * live(gate) for gate in found["gates"])
    assert live(best) < 12_000
