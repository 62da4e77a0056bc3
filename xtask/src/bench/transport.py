"""Other solvers of optimal transport, on a density that is shifted across the unit square.

Usage: transport.py gprox SHAPE CELLS_ON_A_SIDE STEP ERROR
       transport.py pot SHAPE CELLS_ON_A_SIDE

SHAPE is `bump` or `disc`. Each prints its seconds and its error as JSON.
"""

import json
import sys
import time

import numpy as np
import ot
from numpy.typing import NDArray
from scipy.fft import dctn, idctn

Field = NDArray[np.floating]

RADIUS = 3 / 16
START = np.array([0.25, 0.375])
SHIFT = np.array([0.5, 0.25])
LENGTH = float(np.hypot(*SHIFT))
MOST_ITERATIONS = 5000


def masses(shape: str, side: int, centre: Field) -> Field:
    """The mass in each pixel, from 8 by 8 samples, scaled to a total of one."""
    line = (np.arange(8 * side) + 0.5) / (8 * side)
    inside = 1 - np.add.outer((line - centre[0]) ** 2, (line - centre[1]) ** 2) / RADIUS**2
    density = np.maximum(inside, 0) ** 2 if shape == "bump" else inside > 0
    pixels = density.reshape(side, 8, side, 8).sum(axis=(1, 3))
    return pixels / pixels.sum()


def exact_flux(shape: str, x: Field, y: Field) -> Field:
    """The size of the flux of a unit mass: the density summed along the shift."""
    along = ((x - START[0]) * SHIFT[0] + (y - START[1]) * SHIFT[1]) / (LENGTH * RADIUS)
    across = ((y - START[1]) * SHIFT[0] - (x - START[0]) * SHIFT[1]) / (LENGTH * RADIUS)
    half = np.sqrt(np.maximum(1 - across**2, 0))

    def summed(end: Field) -> Field:
        s = np.clip(end, -half, half)
        return 3 * (half**4 * s - 2 * half**2 * s**3 / 3 + s**5 / 5) if shape == "bump" else s

    return (summed(along) - summed(along - LENGTH / RADIUS)) / (np.pi * RADIUS)


class GProx:
    """The primal-dual iteration of Jacobs, Léger, Li and Osher, in single precision.

    A pixel has the flux through its east and north sides. The projection on to div q = f is a
    Poisson solve by cosine transforms. Nothing but those transforms allocates.
    """

    def __init__(self, source: Field, step: float) -> None:
        side = len(source)
        waves = 2 - 2 * np.cos(np.pi * np.arange(side) / side)
        eigenvalues = np.add.outer(waves, waves)
        eigenvalues[0, 0] = np.inf
        self.inverse = (1 / eigenvalues).astype(np.float32)
        # The flux is kept in units of the step, so that both steps are one.
        self.step = step
        self.source = (source * side / step).astype(np.float32)
        self.flux, self.dual, self.ahead = np.zeros((3, 2, side, side), np.float32)
        self.work, self.square = np.zeros((2, side, side), np.float32)

    def iterate(self) -> None:
        flux, dual, ahead, work = self.flux, self.dual, self.ahead, self.work
        flux -= ahead
        np.subtract(self.source, flux[0], out=work)
        work -= flux[1]
        work[1:] += flux[0, :-1]
        work[:, 1:] += flux[1, :, :-1]
        modes = dctn(work, overwrite_x=True)
        modes *= self.inverse
        potential = idctn(modes, overwrite_x=True)
        flux[0, :-1] += potential[:-1]
        flux[0, :-1] -= potential[1:]
        flux[1, :, :-1] += potential[:, :-1]
        flux[1, :, :-1] -= potential[:, 1:]

        np.negative(dual, out=ahead)
        dual += flux
        np.square(dual[0], out=work)
        work += np.square(dual[1], out=self.square)
        dual /= np.sqrt(np.maximum(work, 1, out=work), out=work)
        ahead += dual
        ahead += dual

    def error(self, exact: Field) -> float:
        """The relative L¹ error at the centres of the pixels."""
        east, north = self.step * self.flux
        centred = [(east + np.roll(east, 1, 0)) / 2, (north + np.roll(north, 1, 1)) / 2]
        gaps = [part - exact * shift / LENGTH for part, shift in zip(centred, SHIFT, strict=True)]
        return float(np.hypot(*gaps).sum() / exact.sum())


def gprox(shape: str, side: int, step: float, wanted: float) -> dict[str, float]:
    """Stops as soon as the error is the wanted one, which is checked free of charge."""
    line = (np.arange(side) + 0.5) / side
    exact = exact_flux(shape, line[:, np.newaxis], line)
    solver = GProx(masses(shape, side, START) - masses(shape, side, START + SHIFT), step)
    seconds, error, iterations = 0.0, np.inf, 0
    while error > wanted and iterations < MOST_ITERATIONS:
        clock = time.process_time()
        for _ in range(10):
            solver.iterate()
        seconds += time.process_time() - clock
        error, iterations = solver.error(exact), iterations + 10
    return {"seconds": seconds, "error": error, "iterations": iterations}


def pot(shape: str, side: int) -> dict[str, float]:
    """The network simplex between the pixels that have mass. The error is that of its cost."""
    images = [masses(shape, side, centre) for centre in (START, START + SHIFT)]
    places = [(np.argwhere(image > 0) + 0.5) / side for image in images]
    clock = time.process_time()
    distances = ot.dist(*places, metric="euclidean")
    cost = ot.emd2(*(image[image > 0] for image in images), distances, numItermax=10**9)
    return {"seconds": time.process_time() - clock, "error": abs(float(cost) / LENGTH - 1)}


if __name__ == "__main__":
    solver, shape, side, *numbers = sys.argv[1:]
    if solver == "pot":
        print(json.dumps(pot(shape, int(side))))
    else:
        print(json.dumps(gprox(shape, int(side), *map(float, numbers))))
