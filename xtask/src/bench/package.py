"""Prints the seconds that the Python package and scikit-fmm take, as JSON.

Each is the least of several, from the array to the pile's thickness and summary.
"""

import json
import timeit
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import sandflux
from distance import seconds as distance


def pour(side: int, cell: float) -> Callable[[], None]:
    """5,000 m³ near the middle of a level site whose heights have a standard deviation of 3 cm."""
    ground = 100 + 0.03 * np.random.default_rng(1).standard_normal((side, side))
    at = (side * cell / 2 + 0.01, side * cell / 2 + 0.02)

    def once() -> None:
        pile = sandflux.pour(ground, cell=cell, at=at, volume=5000, angle=34, threads=1)
        if abs(pile.thickness.sum() * cell**2 - 5000) > 1e-3:
            raise SystemExit("the pile has lost sand")

    return once


def least(work: Callable[[], object], repeat: int) -> float:
    return min(timeit.repeat(work, number=1, repeat=repeat))


def main() -> None:
    survey, small = pour(1200, 0.05), pour(200, 0.5)
    with ThreadPoolExecutor(2) as pool:
        times = {
            "survey": least(survey, 5),
            "survey_distance": distance(1200),
            "small": least(small, 25),
            "small_distance": min(distance(200) for _ in range(5)),
            "two": least(lambda: list(pool.map(lambda _: survey(), range(2))), 5),
        }
    print(json.dumps(times))


if __name__ == "__main__":
    main()
