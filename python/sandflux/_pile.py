"""Results on a raster."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ._call import Job, fetch
from ._errors import ArgumentError
from ._grid import Grid
from ._ground import Ground, Reading
from ._result import Result, Row, rows
from ._values import Floats


class Pile(Result):
    """Stock on the ground's own cells, or for surveyed points on cells that suit it."""

    summary: dict[str, Any]
    """As `summary.json`."""
    thickness: Floats
    """At each cell's centre, with NaN for NODATA. Its sum times a cell's area is the volume."""
    surface: Floats
    """The ground plus the thickness."""

    def __init__(self, answer: Mapping[str, Any], job: Job, site: Ground | None) -> None:
        super().__init__(answer, job)
        self.summary, self._site, rasters = answer["summary"], site, answer["rasters"]
        self._grid = Grid(rasters["surface"].shape, tuple(rasters["transform"]))
        # An array's results have its own order of rows and columns, if they are on its cells.
        if site and site._is_array and site._grid.shape == self._grid.shape:
            self._grid = site._grid
        self.thickness, self.surface = (
            self._turned(rasters[it]) for it in ("thickness", "surface")
        )
        # What `reclaim` takes it to lie on.
        self._under: Any = self.surface - self.thickness if site is None else site

    def _turned(self, raster: Floats) -> Floats:
        return np.ascontiguousarray(self._grid.turned(raster))

    @property
    def transform(self) -> Any:
        """The affine map from a column and a row of its arrays to x and y."""
        return self._grid.transform

    @cached_property
    def piles(self) -> list[Row]:
        """The lines of `piles.csv`, which `pandas.DataFrame` takes as they are."""
        return rows(fetch("piles", self._job))

    def _as_ground(self, key: str, keywords: Mapping[str, Any]) -> Ground:
        """Its surface, in the unit and the coordinate system of its ground."""
        for name in Reading.__annotations__.keys() - {"h"}:
            if keywords.get(name) is not None:
                raise ArgumentError(f"`{key}` is a result, and has no use for `{name}`")
        given = {**keywords, "transform": self._grid.coefficients}
        if self._site is None or self._site._job.pointer is None:
            return Ground._of(
                key, self.surface, given | {"unit": self.summary["terrain"]["unit_name"]}
            )
        return Ground._of(key, self.surface, given | {"like": self._site._job})


class Measurement(Pile):
    """A measured survey. Its `thickness` is negative in cut, and zero outside the outlines."""

    base: Floats
    """The survey with the piles taken away."""

    def __init__(self, answer: Mapping[str, Any], job: Job, site: Ground) -> None:
        super().__init__(answer, job, site)
        self.base = self._under = self._turned(answer["rasters"]["base"])
