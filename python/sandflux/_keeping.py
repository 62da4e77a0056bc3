"""A yard that keeps its stock, through pours and draws with grades."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Protocol, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _places, _values
from ._call import call
from ._errors import ArgumentError, warn
from ._grid import Grid
from ._ground import Ground, Reading
from ._places import Places
from ._result import Result, Row, rows
from ._settings import Settings, settings
from ._values import FilePath, Floats
from ._yard import _CONVERTERS, Angle, Surface, _pair


class Frame(Protocol):
    """A table that writes itself as CSV, as that of pandas does."""

    def to_csv(self, *, index: bool) -> str: ...


Records = FilePath | Frame | Iterable[Mapping[str, Any]]


class YardKeywords(Reading, Settings, total=False):
    density: float | None
    """That of the opening stock, and of pours that give none."""
    stock_grade: Mapping[str, float] | None
    stock_layer: str | None
    block: Sequence[float] | None
    """The width and the height of the blocks."""
    export: str | Sequence[str] | None
    angle: Angle | None
    """That of pours, draws and records that give none."""
    wall: str | Sequence[str] | None
    brief: bool | None


class Labels(TypedDict, total=False):
    """What both a pour and a draw take."""

    angle: Angle | None
    time: object
    name: str | None
    material: str | None
    outline_layer: str | None
    name_field: str | None


class PourKeywords(Labels, total=False):
    at: Places | None
    line: Places | None
    polygon: Places | None
    arc: ArrayLike | None
    toe: Places | None
    volume: ArrayLike | None
    tonnes: ArrayLike | None
    height: float | None
    level: float | str | None
    lift: float | None
    berm: float | None
    density: float | None
    wall: str | Sequence[str] | None
    grades: Mapping[str, float] | None


class DrawKeywords(Labels, total=False):
    gate: Places | None
    volume: float | None
    tonnes: float | None


class Yard(Result):
    """Some ground with its stock, which takes pours, designs and draws in any order.

    `ground` is as in `sandflux.pour`. `stock` is a survey of what lies on it at first. Nothing is
    written until `save` is called. What a yard gives is of the stock as it then stands.
    """

    def __init__(
        self, ground: Surface, stock: Surface | None = None, **keywords: Unpack[YardKeywords]
    ) -> None:
        known = YardKeywords.__annotations__.keys() - {"out", "brief", "overwrite"}
        _values.known(keywords, known, "Yard")
        self._open(ground, stock, None, keywords)

    def _open(self, ground: Any, stock: Any, records: object, keywords: Mapping[str, Any]) -> None:
        self._site, survey = _pair(("ground", ground), ("stock", stock), keywords)
        if not isinstance(survey, Ground | None):
            raise _values.refusal("stock", "a survey", stock)
        self._settings = settings(keywords)
        self._defaults = {key: keywords.get(key) for key in ("angle", "wall")}
        block = keywords.get("block")
        sides = None if block is None else _values.each(_values.number, "block", block)
        if sides is not None and len(sides) != 2:
            raise _values.refusal("block", "a width and a height", block)
        request = {
            "keywords": self._request(keywords),
            "stock": survey and survey._job,
            "stock_grade": _grades("stock_grade", keywords.get("stock_grade")),
            "block": sides,
            "records": records,
        }
        answer, self._job = call("yard", {"open": request}, self._settings)
        self._fetched: dict[str, Any] = {}
        self._told = {"doubtful-terrain"}
        self._warn(answer["notices"])

    def pour(self, **keywords: Unpack[PourKeywords]) -> Row:
        """Pours stock, or builds it to a design, as `sandflux.pour` does. Gives its event.

        `grades` maps names to values. A `height` counts from the surface as it stands.
        """
        _values.known(keywords, PourKeywords.__annotations__, "pour")
        return self._change("pour", keywords)

    def reclaim(self, **keywords: Unpack[DrawKeywords]) -> Row:
        """Draws stock through gates, as `sandflux.reclaim` does, and gives its event."""
        _values.known(keywords, DrawKeywords.__annotations__, "reclaim")
        return self._change("reclaim", keywords)

    def schedule(self, records: Records, *, angle: Angle | None = None) -> None:
        """Carries out records, as `sandflux.schedule` takes them, once all have been checked."""
        self._change({"schedule": _records(records)}, {"angle": angle})

    @property
    def summary(self) -> dict[str, Any]:
        """As `summary.json`."""
        return dict(self._fetch("summary")["summary"])

    @property
    def events(self) -> list[Row]:
        """The lines of `events.csv`, with NaN for a grade that is unknown."""
        return rows(self._fetch("events"))

    @property
    def blocks(self) -> list[Row]:
        """The lines of `blocks.csv`."""
        return rows(self._fetch("blocks"))

    @property
    def thickness(self) -> Floats:
        """At each cell's centre, with NaN for NODATA."""
        return np.array(self._grid.turned(self._fetch("rasters")["thickness"]), order="C")

    @property
    def surface(self) -> Floats:
        """The ground plus the thickness."""
        return np.array(self._grid.turned(self._fetch("rasters")["surface"]), order="C")

    @property
    def transform(self) -> Any:
        """The affine map from a column and a row of its arrays to x and y."""
        return self._grid.transform

    @property
    def _grid(self) -> Grid:
        if self._site._is_array:
            return self._site._grid
        rasters = self._fetch("rasters")
        return Grid(rasters["surface"].shape, tuple(rasters["transform"]))

    def _described(self) -> str:
        return str(self._fetch("summary")["text"])

    def _fetch(self, part: str) -> Any:
        if part not in self._fetched:
            request = {"fetch": {"of": self._job, "part": part}}
            self._fetched[part] = call("yard", request, {"threads": 1})[0]
        return self._fetched[part]

    def _request(self, keywords: Mapping[str, Any]) -> dict[str, Any]:
        both = [*self._defaults.items(), *keywords.items()]
        given = {key: value for key, value in both if value is not None}
        request = {key: _CONVERTERS[key](key, given[key]) for key in given if key in _CONVERTERS}
        return request | {"site": self._site._job, "places": _places.of(given)}

    def _change(self, action: object, keywords: Mapping[str, Any]) -> Row:
        texts = [key for key in ("time", "name", "material") if keywords.get(key) is not None]
        labels = {key: str(keywords[key]) for key in texts}
        request = {
            "of": self._job,
            "keywords": self._request(keywords),
            "action": action,
            "labels": {**labels, "grades": _grades("grades", keywords.get("grades"))},
        }
        # Even a schedule that fails may have changed the stock.
        self._fetched = {}
        vars(self).pop("_report", None)
        answer = call("yard", {"change": request}, self._settings | {"threads": 1})[0]
        self._warn(answer["notices"])
        return rows(answer["events"])[0]

    def _warn(self, notices: list[Row]) -> None:
        """Warns once of each code. The summary counts the rest."""
        new = [notice for notice in notices if notice["code"] not in self._told]
        self._told.update(notice["code"] for notice in new)
        warn(new)


def schedule(
    ground: Surface,
    records: Records,
    stock: Surface | None = None,
    **keywords: Unpack[YardKeywords],
) -> Yard:
    """Carries out records in order, as `sandflux schedule` does, and gives the yard.

    `records` is a file, a pandas `DataFrame`, or dicts with the columns of a file as their keys. In
    messages the first of those is line 2, as under a header. `angle` is required.
    """
    _values.known(keywords, YardKeywords.__annotations__, "schedule")
    yard = Yard.__new__(Yard)
    yard._open(ground, stock, _records(records), keywords)
    yard._conclude([], [], keywords)
    return yard


def _records(records: Any) -> object:
    if _values.is_path(records):
        return {"file": _values.path("records", records)}
    if hasattr(records, "to_csv"):
        return {"text": records.to_csv(index=False)}
    is_rows = isinstance(records, Iterable) and not isinstance(records, Mapping)
    lines: list[Any] = list(records) if is_rows else [None]
    if not all(isinstance(line, Mapping) for line in lines):
        raise ArgumentError("`records` must be a file, a DataFrame, or a list of dicts")
    text = io.StringIO()
    headings = list(dict.fromkeys(key for line in lines for key in line))
    writer = csv.DictWriter(text, headings, lineterminator="\n")
    writer.writeheader()
    writer.writerows(lines)
    return {"text": text.getvalue()}


def _grades(key: str, grades: object) -> dict[str, float]:
    """The grades that are known. `None` and NaN stand for one that is not."""
    if not isinstance(grades, Mapping | None):
        raise _values.refusal(key, "a dict of names and numbers", grades)
    known = ((name, value) for name, value in (grades or {}).items() if value is not None)
    return {
        _values.text(key, name): _values.number(key, value)
        for name, value in known
        if not (_values.is_number(value) and np.isnan(value))
    }
