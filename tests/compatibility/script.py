"""A script for the Python package as it was at commit 76568e6. It writes in the working folder."""

import math
import warnings
from pathlib import Path

import numpy as np
import sandflux
from sandflux import (
    Degrees,
    Disk,
    During,
    Formula,
    Interval,
    Point,
    Ratio,
    Rectangle,
    Slope,
)

warnings.simplefilter("ignore", sandflux.SandfluxWarning)


def close(found: float, expected: float, share: float) -> None:
    if not abs(found - expected) <= share * abs(expected):
        raise SystemExit(f"{found}, where {expected} was expected")


def yard() -> None:
    """A cone of radius 12 m at 45° is poured, measured, and drawn through a gate under its apex."""
    volume = math.pi * 12**3 / 3
    ground = sandflux.Ground(np.full((160, 200), 50.0), cell=0.25)
    pile = sandflux.pour(ground, at=(25, 20), volume=volume, angle=45, density=1.6, progress=False)
    close(pile.thickness.sum() * 0.25**2, volume, 1e-9)
    close(pile.surface.max(), 62, 0.01)
    close(pile.summary["pile"]["tonnage"], 1.6 * volume, 1e-9)
    pile.save("pile")
    close(len(list(Path("pile").glob("summary.json"))), 1, 0)

    toe = [(10, 5), (40, 5), (40, 35), (10, 35)]
    for base in ({}, {"base": "toe"}, {"base": 50}):
        stock = sandflux.measure(pile, toe=toe, density=1.6, **base)
        close(stock.summary["volume"]["fill"], volume, 0.005)
        close(stock.piles[0]["fill"], volume, 0.005)

    drawn = sandflux.reclaim(pile, gate=(25, 20), angle=45, out="drawn")
    close(drawn.summary["volume"]["live"], volume / 4, 0.01)
    close(drawn.summary["volume"]["dead"], 3 * volume / 4, 0.01)

    design = sandflux.pour(ground, toe=toe, level=53, angle=45)
    close(design.summary["volume"]["kept"], (30**3 - 24**3) / 6, 0.005)


def cases() -> None:
    case = sandflux.Case(
        domain=Disk(radius=1), sources=Disk(radius=0.2, rate=1), repose=Slope(0.4), t_end=0.1
    )
    run = sandflux.run(case, h=0.08, scheme="rt0", keep=[0.05], options={"tolerance": 1e-6})
    close(run.thickness @ run.areas, 0.1, 1e-9)
    close(run.at(0.05).thickness @ run.areas, 0.05, 1e-9)
    close(float(run.surface_at(0.3, 0.0)), math.cbrt(0.048 / math.pi) - 0.12, 0.15)
    close(run.steps[-1]["time"], run.times[-1], 0)
    close(len(run.flux_recovered), len(run.cells), 0)

    square = sandflux.Case(
        domain=Rectangle((0, 0), (1, 1)), h=0.2, repose=Degrees(45), t_end=1, boundary="wall"
    )
    x = sandflux.mesh(square).points[:, 0]
    sources = [During(Formula("1"), until=0.5), Point((0.5, 0.5), 0.1)]
    run = sandflux.run(square, support=0.1 * x, initial=np.ones((4, 4)), cell=0.25, sources=sources)
    close(run.summary["volume"]["kept"], 1.6, 1e-6)

    run = sandflux.run(domain=Interval(0, 1), h=0.1, sources="1", repose=Ratio(1, 2), t_end=1)
    close(run.summary["volume"]["kept"], 0.125, 0.02)
    try:
        sandflux.run(case, h=-1)
    except sandflux.InputError as error:
        close(isinstance(error, ValueError), True, 0)
    else:
        raise SystemExit("a negative h was taken")


def studies() -> None:
    rows = sandflux.study(
        """(case: (domain: Interval(min: -1, max: 1), sources: [Point(at: 0, rate: 1)],
        repose: Slope(0.4), t_end: 0.1), sweeps: [(vary: H([0.1, 0.05]), against: Exact)])"""
    )
    close(sum(row["h"] for row in rows if row["status"] == "ok"), 0.15, 1e-12)
    close("rt0" in str(sandflux.schemes()), True, 0)


yard()
cases()
studies()
print("ok: the script written for an earlier release runs")
