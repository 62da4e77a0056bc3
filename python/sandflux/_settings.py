"""The keywords that every function takes."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, TypedDict

from . import _values
from ._progress import Listener
from ._values import FilePath


class Limits(TypedDict, total=False):
    """The largest input that is accepted."""

    max_cells: int | None
    max_raster_cells: int | None
    max_steps: int | None
    max_runs: int | None
    max_nesting: int | None
    max_file_bytes: int | None
    max_ron_bytes: int | None
    max_records: int | None
    max_outlines: int | None
    max_corners: int | None
    max_gates: int | None


class Settings(Limits, total=False):
    out: FilePath | None
    """A folder for the results, and for checkpoints from which the same call goes on."""
    overwrite: bool | None
    """Whether the results may replace files that Sandflux did not write."""
    progress: bool | Listener | None
    """Whether to draw a bar, or a function to call with the task, the count done and the total."""
    threads: int | None
    plugin: FilePath | Sequence[FilePath] | None
    verbose: int | None
    reuse: bool | None
    checkpoint_seconds: float | None


class ResultSettings(Settings, total=False):
    verify: bool | None
    brief: bool | None


def _progress(key: str, value: Any) -> object:
    return value if callable(value) else _values.switch(key, value)


def _verbosity(key: str, value: object) -> int:
    return int(value) if isinstance(value, bool) else _values.count(key, value)


_CONVERTERS: dict[str, Callable[[str, Any], object]] = {
    **dict.fromkeys(Limits.__annotations__, _values.count),
    "out": _values.folder,
    "progress": _progress,
    "threads": partial(_values.count, least=1, most=4096),
    "plugin": partial(_values.each, _values.path),
    "verbose": _verbosity,
    "reuse": _values.switch,
    "overwrite": _values.switch,
    "checkpoint_seconds": _values.number,
    "verify": _values.switch,
}


def settings(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Those of some keywords that set up the library."""
    given = {key: value for key, value in keywords.items() if value is not None}
    _values.switch("brief", given.get("brief", False))
    return {"progress": None} | {
        key: _CONVERTERS[key](key, value) for key, value in given.items() if key in _CONVERTERS
    }
