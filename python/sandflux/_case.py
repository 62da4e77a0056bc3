"""The parts of a case, with the names that they have in its file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias, TypedDict

from numpy.typing import ArrayLike

from ._ground import Ground
from ._places import Geometry
from ._values import FilePath


@dataclass(frozen=True)
class Part:
    """A value that a case's file writes as `Name(…)`."""


@dataclass(frozen=True)
class Interval(Part):
    """A domain in one dimension."""

    min: float
    max: float


@dataclass(frozen=True)
class Rectangle(Part):
    """A domain between two corners."""

    min: ArrayLike
    max: ArrayLike


@dataclass(frozen=True, kw_only=True)
class Disk(Part):
    """A domain, or with a `rate` a source."""

    centre: ArrayLike = (0.0, 0.0)
    radius: float
    rate: float | None = None


@dataclass(frozen=True)
class Polygon(Part):
    """A domain, which may have holes, or with a `rate` a source."""

    points: ArrayLike
    rate: float | None = None
    holes: Sequence[ArrayLike] | None = None


@dataclass(frozen=True)
class Point(Part):
    """A source at a point."""

    at: ArrayLike
    rate: float


@dataclass(frozen=True)
class Line(Part):
    """A source along a line."""

    points: ArrayLike
    rate: float


@dataclass(frozen=True)
class Moving(Part):
    """A point or disc that travels. `path` has rising times, each with the centre then."""

    path: Sequence[tuple[float, ArrayLike]]
    rate: float
    radius: float | None = None


@dataclass(frozen=True)
class During(Part):
    """Another source, for a while."""

    source: Part | str
    from_: float | None = None
    until: float | None = None


@dataclass(frozen=True)
class Formula(Part):
    """A height in x and y, a source's depth per time in x, y and t, or a repose that may use w."""

    text: str


@dataclass(frozen=True)
class Slope(Part):
    """The tangent of the angle of repose."""

    value: float


@dataclass(frozen=True)
class Degrees(Part):
    """The angle of repose."""

    value: float


@dataclass(frozen=True)
class Ratio(Part):
    """The repose as a rise and its run."""

    vertical: float
    horizontal: float


@dataclass(frozen=True, eq=False)
class Mesh:
    """A domain as arrays.

    `points` has x and y for each vertex, or x alone in one dimension. A third column is the
    support, unless the case gives one. `cells` has the vertices of each triangle or segment,
    counted from zero. `parts` names pieces of the boundary, each by the ends of its edges.
    """

    points: Any
    cells: Any
    parts: Mapping[str, Any] = field(default_factory=dict)


Height: TypeAlias = Formula | str | ArrayLike


class Case(TypedDict, total=False):
    """The keys of a case. `None` leaves one out, and RON text may stand for any part."""

    domain: Part | Mesh | Ground | Geometry | FilePath | tuple[ArrayLike, ArrayLike]
    """A shape, a mesh, or a file: Gmsh's if it ends in `.msh`, and else a terrain."""
    repose: Slope | Degrees | Ratio | Formula | str | ArrayLike
    """One number, or the slope as a formula in x, y, t and w, or as an array like `support`."""
    angle: float
    """Stands for `repose=Degrees(angle)`."""
    t_end: float | None
    steady: bool | None
    """In place of `t_end`: the limit of the run as time goes on."""
    sources: Part | str | ArrayLike | Sequence[Part | str | ArrayLike] | None
    """Each is a shape, or a depth per time as a formula or as an array like `support`."""
    signed: bool | None
    """Allows sources that are negative."""
    diffusion: float | None
    support: Height | None
    """A formula; a value for each vertex or each cell; or a 2-D array and its `transform`."""
    initial: Height | None
    """A thickness, likewise."""
    boundary: str | Mapping[str, str] | None
    scheme: str | None
    solver: str | None
    options: Mapping[str, Any] | str | None
    plugins: FilePath | Sequence[FilePath] | None
    h: float | None
    adapt: int | Mapping[str, int] | str | None
    tau: float | None
    steps: Sequence[Mapping[str, float] | tuple[float, float]] | str | None
    epsilon: float | None
    r: float | None
    smooth_support: bool | None
    frames: int | None
    keep: ArrayLike | None
    until_height: float | None
    height_for_each: bool | None
    level: float | None
    design: Mapping[str, Any] | str | None
    density: float | None
    tiles: Sequence[FilePath] | None
    read: Mapping[str, Any] | str | None
    export: str | Sequence[str] | None
    title: str | None
    format: int | None
