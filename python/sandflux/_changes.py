"""A case and its keywords, as the library reads them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _ron, _values
from ._case import Case, Degrees, Mesh, Part, Slope
from ._errors import ArgumentError, InputError
from ._grid import Grid
from ._ground import Ground, Placing
from ._values import Floats

_REQUIRED = ("domain", "repose", "t_end")
_HEIGHTS = ("support", "initial")
_DENSITIES = ("sources", "repose")


def request(case: Any, keywords: Mapping[str, Any]) -> dict[str, Any]:
    changes = _keys({key: value for key, value in keywords.items() if key in Case.__annotations__})
    base, keys = {}, {}
    if isinstance(case, Mapping):
        _values.known(case, Case.__annotations__, "Case")
        # The keywords may complete the dict, and its arrays are for the mesh that they leave.
        keys = {key: changes[key] for key in _REQUIRED if key in changes} | _keys(case)
        late = [key for key, value in keys.items() if key in _HEIGHTS or _has_array(key, value)]
        changes = {key: keys.pop(key) for key in late} | changes
        keys |= {"repose": Slope(1)} if "repose" in late else {}
    elif _values.is_path(case):
        base = _values.file_or_text("case", case)
    elif case is not None or not changes:
        raise _values.refusal("case", "a path, RON text or a dict of its keys", case)
    placing = {name: keywords.get(name) for name in Placing.__annotations__}
    domain = (keys | changes).get("domain")
    rounds = [
        [
            (key, _change(key, part, domain, placing))
            for key, value in given.items()
            for part in _parts(key, value)
        ]
        for given in (keys, changes)
        if given
    ]
    has_raster = any("raster" in change for given in rounds for _, change in given if change)
    if not has_raster and any(value is not None for value in placing.values()):
        raise ArgumentError(
            "`cell` and `transform` are for a 2-D array in `support`, `initial`, `sources` or "
            "`repose`"
        )
    return base | {"changes": rounds}


def _keys(given: Mapping[str, Any]) -> dict[str, Any]:
    keys = dict(given)
    if "angle" in keys:
        if "repose" in keys:
            raise ArgumentError("give `angle` or `repose`, not both")
        keys["repose"] = Degrees(_values.number("angle", keys.pop("angle")))
    return keys


def _is_array(value: Any) -> bool:
    """Whether it holds numbers, and is neither one number nor a list of a case's parts."""
    if isinstance(value, list | tuple):
        rows = all(isinstance(row, list | tuple) and _is_array(row) for row in value)
        return bool(value) and (rows or all(map(_values.is_number, value)))
    return bool(getattr(value, "ndim", 0) > 0 and getattr(value, "dtype", float) != np.object_)


def _has_array(key: str, value: Any) -> bool:
    return key in _DENSITIES and any(map(_is_array, _parts(key, value)))


def _parts(key: str, value: Any) -> list[Any]:
    """A value alone, or for a list of sources with arrays in it: the rest, and then each array."""
    if key != "sources" or not isinstance(value, list | tuple) or _is_array(value):
        return [value]
    return [[item for item in value if not _is_array(item)], *filter(_is_array, value)]


def _change(key: str, value: Any, domain: object, placing: dict[str, Any]) -> dict[str, Any] | None:
    if value is None:
        return None
    if key == "domain" and isinstance(value, tuple) and len(value) == 2:
        value = Mesh(*value)
    if key == "domain" and isinstance(value, Mesh):
        return {"mesh": _mesh(value)}
    if key == "domain" and isinstance(value, Ground):
        return {"ground": value._job}
    is_text = isinstance(value, str | Part) or _values.is_number(value)
    if is_text or not (key in _HEIGHTS or (key in _DENSITIES and _is_array(value))):
        return {"ron": _ron.write(key, value)}
    if callable(value):
        raise ArgumentError(f"`{key}` takes a function's values, at `sandflux.mesh(case).points`")
    values = _values.reals(key, value)
    if values.ndim == 1:
        return {"values": values}
    is_placed = any(given is not None for given in placing.values())
    if isinstance(domain, Ground) and domain._grid.shape == values.shape and not is_placed:
        return {"raster": domain._grid.placed(values)}
    return {"raster": Grid.of(key, values.shape, **placing).placed(values)}


def _mesh(mesh: Mesh) -> dict[str, Any]:
    points, cells = _values.reals("points", mesh.points), _indices("cells", mesh.cells)
    if cells.ndim != 2 or cells.shape[1] not in (2, 3):
        raise InputError(f"a mesh's `cells` must be of shape (m, 3) or (m, 2), not {cells.shape}")
    dim = cells.shape[1] - 1
    points = points[:, np.newaxis] if points.ndim == 1 else points
    if points.ndim != 2 or not dim <= points.shape[1] <= 3:
        raise InputError(f"a mesh's `points` must be of shape (n, 2) or (n, 3), not {points.shape}")
    if not isinstance(mesh.parts, Mapping):
        raise _values.refusal("parts", "a dict from names to edges", mesh.parts)
    parts = {_values.text("parts", name): _indices(name, ends) for name, ends in mesh.parts.items()}
    for name, ends in parts.items():
        if dim == 2 and ends.shape[-1:] != (2,):
            raise InputError(f"the part `{name}` must be edges, of shape (k, 2), not {ends.shape}")
    return {
        "dim": dim,
        "points": np.pad(points, ((0, 0), (0, 1)))[:, :2],
        "elevation": points[:, 2] if points.shape[1] == 3 else None,
        "cells": cells,
        "parts": parts,
    }


def _indices(key: str, value: Any) -> Floats:
    indices = _values.reals(key, value)
    if not ((indices >= 0) & (indices < 2**32) & (indices == np.floor(indices))).all():
        raise InputError(f"`{key}` must hold the numbers of vertices, counted from zero")
    return indices
