"""One case, and its fields on a mesh."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _changes, _values
from ._call import Job, call, fetch
from ._case import Case, Mesh
from ._errors import InputError
from ._ground import Ground, Placing
from ._pile import Pile
from ._result import Result, Row, rows, untold
from ._settings import Limits, ResultSettings, settings
from ._values import FilePath, Floats


class Frame:
    """The fields at one time. Arrays are at the centres of the cells."""

    time: float

    def __init__(self, job: Job, index: int, time: float, dim: int) -> None:
        self._job, self._index, self.time, self._dim = job, index, time, dim

    @cached_property
    def fields(self) -> dict[str, Floats]:
        """Each field of a VTU file by its name, the scheme's own included."""
        return dict(fetch("frame", self._job, frame=self._index))

    @property
    def surface(self) -> Floats:
        """(m,)"""
        return self.fields["surface"]

    @property
    def support(self) -> Floats:
        """(m,)"""
        return self.fields["support"]

    @property
    def thickness(self) -> Floats:
        """(m,); negative where the scheme digs into the support."""
        return self.fields["thickness"]

    @property
    def flux(self) -> Floats:
        """(m, 2): the scheme's own flux, in the step that ended at this time."""
        return self.fields["flux"]

    @property
    def flux_recovered(self) -> Floats:
        """(m, 2): the flux at this very time, without the noise of the mesh."""
        return self.fields["flux_recovered"]

    def surface_at(self, x: ArrayLike, y: ArrayLike | None = None) -> Floats:
        """The surface at any points, to the scheme's full order; NaN outside the domain.

        Give points of shape (…, 2), or `x` and `y`, which are broadcast. On a line, `x` will do.
        """
        return self._sample("surface", x, y)

    def thickness_at(self, x: ArrayLike, y: ArrayLike | None = None) -> Floats:
        """The thickness, as `surface_at` gives the surface."""
        return self._sample("thickness", x, y)

    def flux_at(self, x: ArrayLike, y: ArrayLike | None = None) -> Floats:
        """The flux, as `surface_at` gives the surface, with a last axis for its two components."""
        return self._sample("flux", x, y)

    def _sample(self, name: str, x: ArrayLike, y: ArrayLike | None) -> Floats:
        points = _values.reals("x", x)
        if y is None and self._dim == 1 and not (points.ndim == 2 and points.shape[1] == 2):
            y = 0.0
        if y is not None:
            points = np.stack(np.broadcast_arrays(points, _values.reals("y", y)), axis=-1)
        if points.shape[-1:] != (2,):
            raise InputError(f"points must be of shape (…, 2), not {points.shape}; or give x and y")
        answer, _ = call("sample", {"of": self._job, "frame": self._index, "points": points})
        values: Floats = answer[name]
        return values.reshape(points.shape[:-1] + values.shape[1:])

    def __repr__(self) -> str:
        return f"Frame at t = {self.time:g}"


class Run(Result, Frame):
    """A solved case: its mesh, its frames, and as a `Frame` itself the fields at its end."""

    summary: dict[str, Any]
    """As `summary.json`."""
    points: Floats
    """The vertices, (n, 2)."""
    cells: NDArray[np.int64]
    """The vertices of each triangle, (m, 3); in one dimension, (m, 2)."""
    centres: Floats
    """The centres of the cells, (m, 2)."""
    areas: Floats
    """Their areas or lengths, (m,)."""
    times: Floats
    """The times of the frames."""
    frames: list[Frame]
    """The fields at the start, at the kept times, and at the end."""

    def __init__(self, answer: Mapping[str, Any], job: Job, ground: Ground | None) -> None:
        Result.__init__(self, answer, job)
        self.summary, self._ground, mesh = answer["summary"], ground, fetch("cells", job)
        self.points, self.cells = mesh["points"], mesh["cells"].astype(np.int64)
        self.centres, self.areas, self.times = mesh["centres"], mesh["areas"], mesh["times"]
        times, dim = self.times.tolist(), self.cells.shape[1] - 1
        self.frames = [Frame(job, index, time, dim) for index, time in enumerate(times)]
        Frame.__init__(self, job, len(times) - 1, times[-1], dim)
        self.fields = self.frames[-1].fields

    def at(self, time: float) -> Frame:
        """The frame at a time, which `keep` makes sure of."""
        time = _values.number("time", time)
        nearest = min(self.frames, key=lambda frame: abs(frame.time - time))
        if abs(nearest.time - time) > 1e-9 * self.time:
            raise InputError(
                f"there is no frame at t = {time:g}, and the nearest is at {nearest.time:g}; "
                "add that time to `keep`"
            )
        return nearest

    @cached_property
    def steps(self) -> list[Row]:
        """The lines of `steps.csv`, which `pandas.DataFrame` takes as they are."""
        return rows(fetch("steps", self._job))

    @cached_property
    def pile(self) -> Pile | None:
        """On terrain, the result as rasters."""
        rasters = fetch("rasters", self._job)
        answer = {"summary": self.summary, "text": self._text, "rasters": rasters}
        return Pile(answer, self._job, self._ground) if rasters else None


class RunKeywords(Case, Placing, ResultSettings, total=False):
    pass


class MeshKeywords(Case, Limits, total=False):
    pass


def run(case: FilePath | Case | None = None, **keywords: Unpack[RunKeywords]) -> Run:
    """Solves a case: a file, its RON text, a dict of its keys, or the keywords alone.

    A keyword that is a key of a `Case` changes that key. As in a study, `options` are merged, and
    another `scheme` drops the solver and options of the old one.
    """
    _values.known(keywords, RunKeywords.__annotations__, "run")
    answer, job = call("run", _changes.request(case, keywords), settings(keywords))
    domain = keywords.get("domain", case.get("domain") if isinstance(case, Mapping) else None)
    ground = domain if isinstance(domain, Ground) else None
    result = Run(answer, job, ground)
    told = ground._warnings if ground else []
    result._conclude(untold(result.summary, told), [], keywords)
    return result


def mesh(case: FilePath | Case | None = None, **keywords: Unpack[MeshKeywords]) -> Mesh:
    """The mesh that `run` would start on, for the making of a `support` or an `initial` pile."""
    _values.known(keywords, MeshKeywords.__annotations__, "mesh")
    answer, _ = call("mesh", _changes.request(case, keywords), settings(keywords))
    points, elevation = answer["points"], answer["elevation"]
    if elevation is not None and elevation.any():
        points = np.column_stack([points, elevation])
    parts = {name: ends.astype(np.int64) for name, ends in answer["parts"].items()}
    return Mesh(points, answer["cells"].astype(np.int64), parts)
