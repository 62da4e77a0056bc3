"""Prints the least of five times, or of two on a large raster, for one `skfmm.distance`.

Usage: distance.py CELLS_ON_A_SIDE
"""

import sys
import timeit

import numpy as np
import skfmm


def seconds(side: int) -> float:
    """The distances from one cell to all others, with scikit-fmm's defaults."""
    level_set = np.ones((side, side))
    level_set[side // 2, side // 2] = -1.0
    return min(timeit.repeat(lambda: skfmm.distance(level_set), number=1, repeat=5 if side < 2000 else 2))


if __name__ == "__main__":
    print(seconds(int(sys.argv[1])))
