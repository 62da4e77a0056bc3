"""Stockpiles on real ground: pouring, measuring and reclaiming."""

import datetime
import os
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar, Unpack

from numpy.typing import ArrayLike

from . import _places, _values
from ._call import call
from ._case import Degrees, Ratio, Slope
from ._errors import ArgumentError, InputError
from ._ground import Ground, Reading, Source, is_dataset, is_files
from ._labelled import Labelled
from ._pile import Measurement, Pile
from ._places import Places
from ._result import untold
from ._settings import Settings, settings

Angle = float | str | Degrees | Slope | Ratio
Surface = Source | Ground | Pile
P = TypeVar("P", bound=Pile)


class Keywords(Reading, Settings, total=False):
    toe: Places | None
    outline_layer: str | None
    name_field: str | None
    """The attribute, or the column of a GeoDataFrame, that names each outline."""
    density: float | None
    export: str | Sequence[str] | None
    brief: bool | None


class PourKeywords(Keywords, total=False):
    at: Places | None
    line: Places | None
    polygon: Places | None
    arc: ArrayLike | None
    """x, y, the radius, and two bearings."""
    volume: ArrayLike | None
    tonnes: ArrayLike | None
    height: float | None
    level: float | str | None
    lift: float | None
    berm: float | None
    angle: Angle | None
    repose: Angle | None
    """Another name for `angle`."""
    wall: str | Sequence[str] | None
    scheme: str | None
    verify: bool | None


class MeasureKeywords(Keywords, total=False):
    align: bool | None
    threshold: float | None
    site: str | None
    date: str | datetime.date | None
    surveyor: str | None
    base_columns: str | Sequence[str | int] | None
    base_unit: str | None
    base_height_scale: float | None
    base_nodata: float | Sequence[float] | None
    base_layer: str | None
    base_classes: int | str | Sequence[int] | None
    base_fill_holes: bool | None


class ReclaimKeywords(Keywords, total=False):
    gate: Places | None
    angle: Angle | None
    volume: float | None
    tonnes: float | None
    ground_columns: str | Sequence[str | int] | None
    ground_unit: str | None
    ground_height_scale: float | None
    ground_nodata: float | Sequence[float] | None
    ground_layer: str | None
    ground_classes: int | str | Sequence[int] | None
    ground_fill_holes: bool | None


def pour(ground: Surface, **keywords: Unpack[PourKeywords]) -> Pile:
    """Pours a stockpile, or makes one to a design, as `sandflux pour` does.

    `ground` is a file, a list of tiles, a 2-D array with `cell` or `transform`, an open raster, a
    `Ground`, or an earlier pile.

    Where: `at`, `line`, `polygon` and `arc`, in the order written, or `toe`. Each takes
    coordinates, anything with `__geo_interface__`, a file of outlines, or a list of these.
    How much: `volume` or `tonnes`, once or for each; `height`; or `level`, a number or "auto".
    `angle` is in degrees, or a ratio such as "1V:1.5H". Other keywords are the flags' names.
    """
    _values.known(keywords, PourKeywords.__annotations__, "pour")
    given = dict(keywords)
    if given.get("repose") is not None:
        if given.get("angle") is not None:
            raise ArgumentError("give `angle` or `repose`, not both")
        given["angle"] = given["repose"]
    site = _site("ground", ground, given)
    pile = _carry_out(Pile, "pour", site, None, given)
    pile._under = ground._under if isinstance(ground, Pile) else site
    return pile


def measure(
    survey: Surface,
    base: Surface | float | None = None,
    **keywords: Unpack[MeasureKeywords],
) -> Measurement:
    """Measures the piles inside the outlines of `toe`, as `sandflux measure` does.

    `survey` and `toe` are as the ground and the places of `pour`. `base` is "auto" (the default),
    "corners", "toe", "plane", "lowest", "mean", "highest", "floor", an elevation, or a second
    survey. The columns `material`, `density` and `base` of a GeoDataFrame hold for each pile.
    """
    _values.known(keywords, MeasureKeywords.__annotations__, "measure")
    site, under = _pair(("survey", survey), ("base", base), keywords)
    return _carry_out(Measurement, "measure", site, under, keywords)


def reclaim(
    surface: Surface,
    ground: Surface | float | None = None,
    **keywords: Unpack[ReclaimKeywords],
) -> Pile:
    """Draws stock down through gates at an `angle`, as `sandflux reclaim` does. Gives what is left.

    `surface` is as the ground of `pour`. `ground` is a second surface or an elevation; an earlier
    result brings its own. A list of points in `gate` is so many gates, while a slot is a line
    within that list, as in `gate=[[(0, 0), (9, 0)]]`, or a geometry.
    """
    _values.known(keywords, ReclaimKeywords.__annotations__, "reclaim")
    if ground is None and isinstance(surface, Pile):
        ground = surface._under
    site, under = _pair(("surface", surface), ("ground", ground), keywords)
    left = _carry_out(Pile, "reclaim", site, under, keywords)
    left._under = under
    return left


def _site(key: str, source: Any, keywords: Mapping[str, Any]) -> Ground:
    if isinstance(source, Pile):
        return source._as_ground(key, keywords)
    return Ground._of(key, source, keywords)


def _is_array(source: object) -> bool:
    return not (isinstance(source, Ground | Pile) or is_files(source) or is_dataset(source))


def _pair(
    first: tuple[str, Any], second: tuple[str, Any], keywords: Mapping[str, Any]
) -> tuple[Ground, Any]:
    """A surface, and what is under it: a second one, an elevation or a name.

    The keywords for reading hold for both, unless the second has its own. An array that has no
    coordinates lies on the cells of the first, unless it is placed.
    """
    key, under = second
    is_name = isinstance(under, str) and key == "base" and under.isalpha()
    if under is None or _values.is_number(under) or (is_name and not os.path.isfile(under)):
        return _site(*first, keywords), under
    unplaced = {**keywords, "cell": None, "transform": None, "crs": None}
    labelled = Labelled.of(key, under)
    if labelled is not None and keywords.get("cell") is not None and _is_array(first[1]):
        under, labelled = labelled.north_up(), None
    is_own = _is_array(first[1]) or not _is_array(under)
    site = _site(*first, keywords if is_own else unplaced)
    own = {name: keywords.get(f"{key}_{name}") for name in Reading.__annotations__}
    own = {name: value for name, value in own.items() if value is not None}
    if isinstance(under, Ground | Pile):
        return site, _site(key, under, own)
    reading = {"h": None, "layer": None} | own
    if labelled is not None or not _is_array(under):
        return site, _site(key, under, unplaced | reading)
    under, given = _values.reals(key, under), {**keywords, **reading}
    if is_own or (given.get("cell") is None and given.get("transform") is None):
        if under.shape != site._grid.shape:
            raise InputError(
                f"`{key}` has the shape {under.shape}, and `{first[0]}` {site._grid.shape}; "
                "for other cells, give it as a `Ground`"
            )
        given.update(cell=None, transform=site._grid.coefficients)
    if given.get("unit") is None and site.reading["unit_source"] != "assumed":
        given["unit"] = site.reading["unit_name"]
    return site, _site(key, under, given)


def _angle(key: str, value: Any) -> object:
    if isinstance(value, Ratio):
        return {"Ratio": {name: _values.number(name, side) for name, side in vars(value).items()}}
    if isinstance(value, Degrees | Slope):
        return {type(value).__name__: _values.number(key, value.value)}
    return value if isinstance(value, str) else {"Degrees": _values.number(key, value)}


def _level(key: str, value: Any) -> object:
    if isinstance(value, str) and value.lower() == "auto":
        return "auto"
    return {"at": _values.number(key, value)}


_CONVERTERS: dict[str, Callable[[str, Any], object]] = {
    **dict.fromkeys(["volume", "tonnes"], partial(_values.each, _values.number)),
    **dict.fromkeys(["height", "lift", "berm", "density", "threshold"], _values.number),
    **dict.fromkeys(["wall", "export"], _values.words),
    **dict.fromkeys(["scheme", "outline_layer", "name_field"], _values.text),
    "align": _values.switch,
    "angle": _angle,
    "level": _level,
}


def _particulars(given: Mapping[str, Any]) -> dict[str, str]:
    def words(key: str) -> str:
        value = given[key]
        return f"{value:%Y-%m-%d}" if isinstance(value, datetime.date) else _values.text(key, value)

    return {key: words(key) for key in ("site", "date", "surveyor") if key in given}


def _carry_out(
    kind: type[P], name: str, site: Ground, under: Any, keywords: Mapping[str, Any]
) -> P:
    given = {key: value for key, value in keywords.items() if value is not None}
    request = {key: _CONVERTERS[key](key, given[key]) for key in given if key in _CONVERTERS}
    request.update(site=site._job, places=_places.of(given))
    if name == "measure":
        request["particulars"] = _particulars(given)
    told = list(site._warnings)
    if isinstance(under, Ground):
        request["under"] = {"surface": under._job}
        told += under._warnings
    elif isinstance(under, str):
        request["under"] = {"named": under}
    elif under is not None:
        request["under"] = {"elevation": _values.number("the elevation", under)}
    answer, job = call(name, request, settings(keywords))
    result = kind(answer, job, site)
    result._conclude(untold(result.summary, told), answer.get("faults", []), keywords)
    return result
