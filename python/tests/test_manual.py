"""The examples of the manual's pages for Python."""

import re
import shutil
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from conftest import CHECKOUT

import sandflux


def example(word: str, page: str = "python.md") -> dict[str, Any]:
    """Runs the one block that has this word, and gives its variables."""
    blocks = re.findall(r"(?s)```python\n(.*?)```", (CHECKOUT / "docs" / page).read_text("utf-8"))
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


def test_the_transport_goes_round_its_obstacle_at_the_cost_that_is_quoted() -> None:
    matplotlib.use("agg")
    found, page = example("obstacle", "transport.md"), CHECKOUT / "docs/transport.md"
    run = found["run"]
    free = sandflux.run(found["case"], cell=1 / found["side"], repose=sandflux.Slope(1))
    costs = [it.summary["transport_cost"] for it in (run, free)]
    assert "is {:.3f}. With no obstacle it is {:.3f}.".format(*costs) in page.read_text("utf-8")
    # No plan is cheaper than the shift of the centre of mass.
    assert costs[0] > costs[1] > np.hypot(0.6, 0.1)
    assert np.hypot(*run.flux_at(0.5, 0.5)) < 0.01 * np.hypot(*free.flux_at(0.5, 0.5))


def test_the_haul_is_that_which_is_quoted() -> None:
    matplotlib.use("agg")
    found, page = example("hollow", "transport.md"), CHECKOUT / "docs/transport.md"
    volume, distance = found["volume"], found["haul"] / found["volume"]
    assert f"Here {volume:,.0f} m³ travel {distance:.0f} m" in page.read_text("utf-8")
