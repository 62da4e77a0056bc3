"""Prints TopoToolbox's least time for a draw-down, in seconds, and the volume that it cuts, as JSON.

Usage: excess.py ASCII_GRID FLOOR DEGREES COLUMN ROW

The gate is the cell in that column and row, counted from the north-west.
"""

import sys
import timeit
from functools import partial

import numpy as np
import topotoolbox


def draw_down(
    path: str, floor: float, degrees: float, gate: tuple[int, int]
) -> tuple[float, float]:
    """The quicker of `excesstopography`'s two methods, each at its best of three."""
    with open(path, encoding="ascii") as file:
        header = dict(next(file).split() for _ in range(5))
        stock = np.loadtxt(file) - floor
    grid = topotoolbox.GridObject()
    grid.z = np.asfortranarray(stock, dtype=np.float32)
    grid.z[gate] = 0.0
    grid.cellsize = float(header["cellsize"])
    slope = float(np.tan(np.radians(degrees)))
    methods = (
        partial(grid.excesstopography, slope, method) for method in ("fsm2d", "fmm2d")
    )
    seconds = min(min(timeit.repeat(method, number=1, repeat=3)) for method in methods)
    cut = stock - grid.excesstopography(slope, "fsm2d").z
    return seconds, float(cut.sum()) * grid.cellsize**2


if __name__ == "__main__":
    name, level, angle, column, row = sys.argv[1:]
    print(list(draw_down(name, float(level), float(angle), (int(row), int(column)))))
