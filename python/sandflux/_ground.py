"""The ground: from files, from an array, or from an open raster."""

import contextlib
import os
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from typing import Any, TypeAlias, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _values
from ._call import call, fetch
from ._errors import ArgumentError, InputError, warn
from ._grid import Grid
from ._labelled import Labelled
from ._settings import Limits, settings
from ._values import FilePath, Floats


class Placing(TypedDict, total=False):
    """Where an array lies."""

    cell: float | Sequence[float] | None
    """The size of its cells, or their width and height. Its south-west corner is then at (0, 0)."""
    transform: Any
    """In place of that, rasterio's affine."""


class Reading(Placing, total=False):
    """How to read the ground."""

    crs: Any
    """An array's coordinate system: rasterio's, pyproj's, an EPSG code, or well-known text."""
    unit: str | None
    height_scale: float | None
    nodata: float | Sequence[float] | None
    columns: str | Sequence[str | int] | None
    layer: str | Sequence[str] | None
    classes: int | str | Sequence[int] | None
    fill_holes: bool | None
    """Whether to fill the NODATA that a raster surrounds."""
    h: float | None


class GroundKeywords(Reading, Limits, total=False):
    pass


Source: TypeAlias = FilePath | Sequence[FilePath] | ArrayLike


class Ground:
    """Heights that are read and checked once, for many calls.

    `source` is a terrain file, a list of tiles, an open rasterio dataset, an array of xarray or
    rioxarray with its own coordinates, or a 2-D array whose first row is the northernmost unless
    `transform` says otherwise. NaN and masks are NODATA.
    """

    reading: dict[str, Any]
    """How it was understood, as `terrain` in a summary."""

    def __init__(self, source: Source, **keywords: Unpack[GroundKeywords]) -> None:
        _values.known(keywords, GroundKeywords.__annotations__, "Ground")
        self._read("ground", source, dict(keywords))

    @classmethod
    def _of(cls, key: str, source: Any, keywords: Mapping[str, Any]) -> "Ground":
        """The ground that a function's argument and keywords give."""
        if not isinstance(source, Ground):
            ground = cls.__new__(cls)
            ground._read(key, source, dict(keywords))
            return ground
        for name in Reading.__annotations__:
            if keywords.get(name) is not None:
                raise ArgumentError(f"`{key}` has been read already, so give `{name}` to `Ground`")
        return source

    def _read(self, key: str, source: Any, keywords: dict[str, Any]) -> None:
        if is_dataset(source):
            self._load_dataset(key, source, keywords)
        else:
            self._load(key, _unlabelled(key, source, keywords), keywords)
        warn({"code": "doubtful-terrain", "message": message} for message in self._warnings)

    def _load_dataset(self, key: str, dataset: Any, keywords: dict[str, Any]) -> None:
        """Takes the cells that rasterio gives.

        If its GeoTIFF holds the same, that file is the ground, so that results are GeoTIFFs.
        """
        is_plain = type(dataset).__name__ == "DatasetReader" and dataset.driver == "GTiff"
        has_file = is_plain and os.path.isfile(dataset.name)
        if getattr(dataset, "closed", False):
            if not has_file:
                raise ArgumentError(f"`{key}` is a dataset that has been closed")
            return self._load(key, str(dataset.name), keywords)
        stored = _values.reals(key, dataset.read(1, masked=True))
        if has_file and all(keywords.get(name) is None for name in ("transform", "crs")):
            # Rasterio reads some codecs that the library does not.
            with contextlib.suppress(InputError):
                self._load(key, str(dataset.name), keywords)
                if self._holds(
                    stored, dataset.transform, is_filled=bool(keywords.get("fill_holes"))
                ):
                    return None
        if sum(kind.name != "alpha" for kind in dataset.colorinterp) > 1:
            raise ArgumentError(
                f"`{key}` has {dataset.count} bands; pass the one of heights as an array"
            )
        for name in ("transform", "crs"):
            if keywords.get(name) is None:
                keywords[name] = getattr(dataset, name)
        return self._load(key, stored * dataset.scales[0] + dataset.offsets[0], keywords)

    def _holds(self, stored: Floats, transform: Any, is_filled: bool) -> bool:
        """Whether it was made from these values, with this transform."""
        theirs = Grid.of("the dataset", stored.shape, None, transform)
        own, given = self._grid.placed(self._fetched()), theirs.placed(stored)
        slack = 1e-6 * abs(theirs.coefficients[0])
        for part in ("size", "origin", "cell"):
            if not np.allclose(np.asarray(own[part]), np.asarray(given[part]), rtol=0, atol=slack):
                return False
        heights = np.asarray(own["values"])
        expected = np.asarray(given["values"]) * self.reading["scale"] + self.reading["offset"]
        is_excused = np.isnan(heights) | (np.isnan(expected) & is_filled)
        return bool((is_excused | np.isclose(heights, expected, rtol=1e-9)).all())

    def _load(self, key: str, source: Any, keywords: dict[str, Any]) -> None:
        request: dict[str, Any] = {"read": _options(keywords)}
        if keywords.get("h") is not None:
            request["h"] = _values.number("h", keywords["h"])
        grid = None
        if is_files(source):
            request["files"] = _values.each(_values.path, key, source)
            for name in ("cell", "transform", "crs"):
                if keywords.get(name) is not None:
                    raise ArgumentError(f"`{name}` is for an array; a file says where it lies")
        else:
            values = _values.reals(key, source)
            grid = Grid.of(key, values.shape, keywords.get("cell"), keywords.get("transform"))
            for marker in filter(np.isinf, _markers(keywords)):
                values = np.where(values == marker, np.nan, values)
            request.update(array=grid.placed(values), crs=system_text(keywords.get("crs")))
            request["like"] = keywords.get("like")
        answer, self._job = call("ground", request, settings(keywords) | {"threads": 1})
        self.reading, self._text = answer["reading"], str(answer["text"])
        self._is_array = grid is not None
        self._grid = grid or Grid(tuple(self.reading["size"][::-1]), tuple(answer["transform"]))
        self._warnings: list[str] = answer["warnings"]

    def _fetched(self) -> Floats:
        return np.ascontiguousarray(self._grid.turned(fetch("heights", self._job)))

    @cached_property
    def heights(self) -> Floats:
        """The heights in the unit of the coordinates, with NaN for NODATA."""
        return self._fetched()

    @property
    def transform(self) -> Any:
        """The affine map from a column and a row of `heights` to x and y."""
        return self._grid.transform

    def __repr__(self) -> str:
        return f"Ground\n{self._text.rstrip()}"


def is_dataset(source: object) -> bool:
    return all(hasattr(source, name) for name in ("read", "transform", "crs"))


def is_files(source: object) -> bool:
    if isinstance(source, list | tuple):
        return len(source) > 0 and all(map(_values.is_path, source))
    return _values.is_path(source)


def system_text(crs: Any) -> str | None:
    """A coordinate system as the library reads it. Rasterio has an empty one for none."""
    if _values.is_number(crs):
        return f"EPSG:{_values.count('crs', crs)}"
    if hasattr(crs, "to_wkt"):
        return str(crs.to_wkt()) if crs else None
    return None if crs is None else _values.text("crs", crs)


def _unlabelled(key: str, source: Any, keywords: dict[str, Any]) -> Any:
    """The heights of a labelled array. Its place goes to the keywords, unless they give one."""
    labelled = Labelled.of(key, source)
    if labelled is None:
        return source
    if keywords.get("cell") is not None:
        return labelled.north_up()
    for name in ("transform", "crs"):
        if keywords.get(name) is None:
            keywords[name] = getattr(labelled, name)
    return labelled.values


def _markers(keywords: Mapping[str, Any]) -> list[float]:
    def marker(key: str, value: Any) -> float:
        if not _values.is_number(value):
            raise _values.refusal(key, "a number", value)
        return float(value)

    given = keywords.get("nodata")
    return [] if given is None else _values.each(marker, "nodata", given)


def _options(keywords: Mapping[str, Any]) -> dict[str, Any]:
    def names(key: str, value: object) -> str:
        return ",".join(_values.each(lambda _, item: str(item), key, value))

    def classes(key: str, value: object) -> list[int]:
        if isinstance(value, str):
            value = [int(word) if word.isdecimal() else word for word in _values.words(key, value)]
        return _values.each(partial(_values.count, most=255), key, value)

    converters = {
        "unit": _values.text,
        "height_scale": _values.number,
        "columns": names,
        "layer": names,
        "classes": classes,
        "fill_holes": _values.switch,
    }
    given = [key for key in converters if keywords.get(key) is not None]
    options: dict[str, Any] = {key: converters[key](key, keywords[key]) for key in given}
    return options | {"nodata": list(filter(np.isfinite, _markers(keywords)))}
