"""Arrays that carry their own coordinates, as xarray's and rioxarray's do."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _values
from ._errors import InputError
from ._values import Floats

_EAST = ("x", "easting", "east", "lon", "longitude")
_NORTH = ("y", "northing", "north", "lat", "latitude")
# Centres may stray from equal steps by this share of a cell.
_UNEVEN = 0.01


@dataclass(frozen=True)
class Labelled:
    """The heights of such an array, in rows along x, and where they lie."""

    values: Floats
    transform: tuple[float, ...]
    crs: Any

    @classmethod
    def of(cls, key: str, array: Any) -> "Labelled | None":
        """`None` for anything that has no coordinates in x and y."""
        if not all(hasattr(array, name) for name in ("dims", "coords", "attrs", "transpose")):
            return None
        east, north = _dimension(array, _EAST), _dimension(array, _NORTH)
        if east is None or north is None:
            return None
        for name in set(array.dims) - {east, north}:
            if array.sizes[name] != 1:
                raise InputError(
                    f"`{key}` has {array.sizes[name]} layers along “{name}”; select one"
                )
            array = array.squeeze(name)
        x, width = _axis(key, array, east)
        y, height = _axis(key, array, north)
        values = _heights(key, array.transpose(north, east))
        return cls(values, (width, 0.0, x, 0.0, height, y), _system(array))

    def north_up(self) -> Floats:
        width, _, _, _, height, _ = self.transform
        return self.values[:: 1 if height < 0 else -1, :: 1 if width > 0 else -1]


def _dimension(array: Any, names: tuple[str, ...]) -> Any:
    found = (name for name in array.dims if str(name).lower() in names and name in array.coords)
    return next(found, None)


def _axis(key: str, array: Any, name: Any) -> tuple[float, float]:
    """Where the first cell starts along a dimension, and the step to the next."""
    centres = _values.reals(key, array.coords[name].values)
    if len(centres) < 2:
        raise InputError(f"`{key}` needs two or more cells along “{name}”")
    step = float(centres[-1] - centres[0]) / (len(centres) - 1)
    strays = np.abs(centres - centres[0] - step * np.arange(len(centres)))
    if not (strays < _UNEVEN * abs(step)).all():
        raise InputError(f"the coordinates “{name}” of `{key}` are not evenly spaced")
    return float(centres[0]) - step / 2, step


def _heights(key: str, array: Any) -> Floats:
    """Until xarray has decoded an array, its attributes hold its NODATA and its scale."""
    stored, attributes = np.asarray(array.values), array.attrs
    values = _values.reals(key, stored)
    for name in ("_FillValue", "nodata", "missing_value", "nodatavals"):
        for marker in filter(_values.is_number, np.ravel(attributes.get(name, []))):
            as_stored = stored.dtype.type(marker) if stored.dtype.kind == "f" else marker
            values = np.where(stored == as_stored, np.nan, values)
    scale, offset = attributes.get("scale_factor", 1), attributes.get("add_offset", 0)
    return values * float(scale) + float(offset)


def _system(array: Any) -> Any:
    if hasattr(array, "rio"):
        return array.rio.crs
    stated = (coordinate.attrs.get("crs_wkt") for coordinate in array.coords.values())
    return next(filter(None, stated), array.attrs.get("crs"))
