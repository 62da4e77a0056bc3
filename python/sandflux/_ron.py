"""Writes the value of a case's key as RON, which the library then reads and checks."""

import dataclasses
import os
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from . import _values
from ._case import Degrees, Formula, Part, Polygon, Slope

Writer = Callable[[str, Any], str]

# Text that is RON already: a struct, a list or a map, or a name with brackets after it.
_RON = re.compile(r"\s*([A-Z]\w*\s*\(.*\)|\(\s*(\w+\s*:.*)?\)|\[.*\]|\{.*\})\s*", re.DOTALL)
_FORMATS = {"landxml": "LandXml", "dxf": "Dxf"}


def is_ron(value: object) -> bool:
    return isinstance(value, str) and _RON.fullmatch(value) is not None


def write(key: str, value: Any) -> str:
    if key in ("title", "scheme", "solver"):
        return _quoted(key, value)
    if is_ron(value) and not (key == "sources" and value.lstrip()[0] != "["):
        return str(value)
    return _KEYS.get(key, _plain)(key, value)


def _quoted(key: str, value: object) -> str:
    text = os.fsdecode(value) if isinstance(value, os.PathLike) else _values.text(key, value)
    return '"' + re.sub(r'["\\\x00-\x1f]', lambda found: f"\\u{{{ord(found[0]):x}}}", text) + '"'


def _plain(key: str, value: Any) -> str:
    if isinstance(value, Part):
        return _part(value)
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, int | np.integer):
        return str(value)
    if _values.is_number(value):
        return repr(_values.number(key, value))
    if isinstance(value, Mapping):
        return _struct(
            {name: _FIELDS.get(name, _plain)(name, item) for name, item in value.items()}
        )
    if _values.is_list(value):
        return _list_of(_plain)(key, value)
    if _values.is_path(value):
        return value if isinstance(value, str) and is_ron(value) else _quoted(key, value)
    raise _values.refusal(key, "a number, text, or a part of a case", value)


def _struct(entries: Mapping[str, str]) -> str:
    return "(" + ", ".join(f"{name}: {text}" for name, text in entries.items()) + ")"


def _list_of(item: Writer) -> Writer:
    return lambda key, value: "[" + ", ".join(_values.each(item, key, value)) + "]"


def _position(key: str, value: Any) -> str:
    if _values.is_number(value):
        return _plain(key, value)
    return "(" + ", ".join(map(repr, _values.each(_values.number, key, value))) + ")"


def _stop(key: str, value: Any) -> str:
    if not (_values.is_list(value) and len(value) == 2):
        raise _values.refusal(key, "made of pairs of a time and a position", value)
    return f"({_values.number(key, value[0])!r}, {_position(key, value[1])})"


def _part(part: Part) -> str:
    name, fields = type(part).__name__, dataclasses.fields(part)
    if isinstance(part, Formula):
        return f"{name}({_quoted(name, part.text)})"
    if isinstance(part, Slope | Degrees):
        return f"{name}({_values.number(name, part.value)!r})"
    given = {field.name.rstrip("_"): getattr(part, field.name) for field in fields}
    entries = {
        key: _FIELDS.get(key, _plain)(key, value)
        for key, value in given.items()
        if value is not None
    }
    if isinstance(part, Polygon) and part.rate is None:
        entries["outline"] = entries.pop("points", "[]")
    return name + _struct(entries)


def _domain(key: str, value: Any) -> str:
    if _values.is_path(value):
        file = _values.path(key, value)
        return f"{'Mesh' if file.suffix.lower() == '.msh' else 'Terrain'}({_quoted(key, file)})"
    shape = getattr(value, "__geo_interface__", value)
    if isinstance(shape, Mapping) and shape.get("type") == "Polygon" and shape.get("coordinates"):
        outline, *holes = ([point[:2] for point in ring[:-1]] for ring in shape["coordinates"])
        value = Polygon(outline, holes=holes)
    if not isinstance(value, Part):
        raise _values.refusal(key, "a shape, a `Mesh`, a `Ground` or a file", value)
    return _part(value)


def _repose(key: str, value: Any) -> str:
    if isinstance(value, str):
        return _part(Formula(value))
    if not isinstance(value, Part):
        kinds = "a `Slope`, `Degrees` or `Ratio` (`angle` takes degrees), a formula or an array"
        raise _values.refusal(key, kinds, value)
    return _part(value)


def _height(key: str, value: Any) -> str:
    text = repr(_values.number(key, value)) if _values.is_number(value) else value
    return _part(text if isinstance(text, Part) else Formula(text))


def _boundary(key: str, value: Any) -> str:
    if not isinstance(value, Mapping):
        return _values.text(key, value).capitalize()
    entries = (f"{_quoted(key, name)}: {_boundary(key, item)}" for name, item in value.items())
    return "{" + ", ".join(entries) + "}"


def _source(key: str, value: Any) -> str:
    return _plain(key, Formula(value) if isinstance(value, str) and not is_ron(value) else value)


def _phase(key: str, value: Any) -> str:
    is_pair = _values.is_list(value) and len(value) == 2
    return _plain(key, {"until": value[0], "tau": value[1]} if is_pair else value)


def _adapt(key: str, value: Any) -> str:
    return _plain(key, {"cells": _values.count(key, value)} if _values.is_number(value) else value)


def _export(key: str, value: Any) -> str:
    names = (_FORMATS.get(name.lower(), name) for name in _values.words(key, value))
    return "[" + ", ".join(names) + "]"


_FIELDS: dict[str, Writer] = {
    **dict.fromkeys(["min", "max", "centre", "at"], _position),
    "points": _list_of(_position),
    "holes": _list_of(_list_of(_position)),
    "path": _list_of(_stop),
}
_KEYS: dict[str, Writer] = {
    "domain": _domain,
    "repose": _repose,
    "support": _height,
    "initial": _height,
    "boundary": _boundary,
    "adapt": _adapt,
    "export": _export,
    "steps": _list_of(_phase),
    "sources": _list_of(_source),
    "keep": _list_of(_plain),
    "frames": lambda key, value: str(_values.count(key, value)),
    **dict.fromkeys(["plugins", "tiles"], _list_of(_quoted)),
}
