"""Places: from coordinates, from anything with `__geo_interface__`, or from a file."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _values
from ._errors import InputError
from ._ground import system_text
from ._values import FilePath


class Geometry(Protocol):
    @property
    def __geo_interface__(self) -> Any: ...


Place: TypeAlias = ArrayLike | Geometry | Mapping[str, Any] | FilePath
Places: TypeAlias = Place | Sequence[Place]

_KEYWORDS = ("at", "line", "polygon", "arc", "toe", "gate")
# For these, a list of positions is so many places, and not one.
_POINTS = ("at", "gate", "arc")
_ELEVATED = ("line", "polygon", "toe")
_COORDINATES = re.compile(r"[-+.\deE ]+([,:][-+.\deE ]+)+")


def of(keywords: Mapping[str, Any]) -> list[tuple[str, object]]:
    """Each place after its keyword, in the order written."""
    places: list[tuple[str, object]] = []
    for key in filter(_KEYWORDS.__contains__, keywords):
        found = [(key, place) for place in _places(key, keywords[key])]
        if not found:
            raise InputError(f"`{key}` has no place in it")
        places += found
    return places


def _places(key: str, value: Any, is_item: bool = False) -> Iterator[object]:
    if isinstance(value, str) and _COORDINATES.fullmatch(value):
        typed = np.array([point.split(",") for point in value.split(":")], dtype=object)
        yield _of_positions(key, _values.reals(key, typed).tolist())
    elif _values.is_path(value) and key != "arc":
        yield {"file": _values.path(key, value)}
    elif isinstance(value, Mapping) or hasattr(value, "__geo_interface__"):
        yield _drawing(value, value)
    elif hasattr(value, "crs") and _values.is_list(value):
        features = [{"type": "Feature", "geometry": shape} for shape in value]
        yield _drawing({"type": "FeatureCollection", "features": features}, value)
    elif not _values.is_list(value) or isinstance(value, set | frozenset):
        raise _values.refusal(key, "coordinates, a geometry or a file", value)
    else:
        items = list(np.asarray(value) if hasattr(value, "__array__") else value)
        is_one = key not in _POINTS or (is_item and key == "gate")
        if items and all(map(_values.is_number, items)):
            yield _of_positions(key, [items])
        elif items and all(map(_is_position, items)) and is_one:
            yield _of_positions(key, items)
        else:
            for item in items:
                yield from _places(key, item, is_item=True)


def _drawing(geojson: Any, holder: Any) -> object:
    crs = system_text(getattr(holder, "crs", None))
    return {"drawing": {"geojson": _plain(geojson), "crs": crs}}


def _is_position(value: Any) -> bool:
    is_plain = isinstance(value, Sequence | np.ndarray) and _values.is_list(value)
    return is_plain and len(value) > 0 and all(map(_values.is_number, value))


def _of_positions(key: str, positions: list[Any]) -> object:
    numbers = [[_values.number(key, x) for x in position] for position in positions]
    widths = {len(position) for position in numbers}
    if key == "arc":
        if widths != {5} or len(numbers) > 1:
            raise _values.refusal(key, "(x, y, radius, from, to)", numbers[0])
        return {"arc": numbers[0]}
    if key == "at" and (widths != {2} or len(numbers) > 1):
        raise _values.refusal(key, "a point (x, y)", numbers[0])
    if widths != {2} and not (widths == {3} and key in _ELEVATED):
        others = ", or all of (x, y, z)" if key in _ELEVATED else ""
        raise _values.refusal(key, f"made of points (x, y){others}", numbers)
    return {"positions": numbers}


def _plain(value: Any) -> object:
    """GeoJSON as JSON has it. A property that it has no type for becomes text."""
    if isinstance(value, Mapping):
        plain = {str(name): _plain(item) for name, item in value.items()}
        # Shapely's rings have a type that GeoJSON lacks.
        return plain | {"type": "LineString"} if plain.get("type") == "LinearRing" else plain
    if hasattr(value, "__geo_interface__"):
        return _plain(value.__geo_interface__)
    if _values.is_list(value):
        return [_plain(item) for item in value]
    if isinstance(value, int | np.integer) and not isinstance(value, bool):
        return int(value)
    if _values.is_number(value):
        return float(value) if np.isfinite(float(value)) else None
    return value if value is None or isinstance(value, bool) else str(value)
