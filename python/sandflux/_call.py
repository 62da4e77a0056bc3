"""One call of the library, which works on its own threads while this one waits and hears Ctrl-C."""

import json
import os
import sys
import weakref
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _errors, _native, _progress
from ._native import library

# The longest wait for news, and so for a signal's handler.
POLL_MILLISECONDS = 50


class Job:
    """A call, and afterwards its result, which stays in the library for as long as this lives."""

    def __init__(self, pointer: int | None) -> None:
        self.pointer = pointer
        if pointer is not None:
            self.free = weakref.finalize(self, library.sandflux_free, pointer)
            # At exit, a daemon thread may still be using it.
            self.free.atexit = False

    def __reduce__(self) -> tuple[type["Job"], tuple[None]]:
        return Job, (None,)

    def __deepcopy__(self, memo: object) -> "Job":
        return self


def call(
    name: str, arguments: Mapping[str, Any], settings: Mapping[str, Any] | None = None
) -> tuple[Any, Job]:
    """The answer, and the job that holds any result.

    Arguments may hold paths, earlier jobs, and arrays of doubles.
    """
    job, settings = Job(library.sandflux_new()), dict(settings or {})
    progress = settings.pop("progress", False)
    try:
        _start(job, {"settings": settings, "call": {name: arguments}})
        with _progress.listener(progress) as listen:
            end = _wait(job, listen)
        if "Err" in end:
            raise _errors.error(**end["Err"])
    except BaseException:
        # This cancels the work. A traceback may keep the job for a long time.
        job.free()
        raise
    return end["Ok"], job


def fetch(name: str, of: Job, **arguments: Any) -> Any:
    """Something of a result that the library holds, which takes little work."""
    return call(name, {"of": of, **arguments}, {"threads": 1})[0]


def _start(job: Job, request: Mapping[str, Any]) -> None:
    counts = {"arrays": 0, "results": 0}

    def give(value: Any) -> object:
        if isinstance(value, os.PathLike):
            return _native.os_string(value)
        if isinstance(value, Job):
            if value.pointer is None:
                raise _errors.InputError(
                    "a result that was pickled has only its arrays and summary"
                )
            kind = "results"
            library.sandflux_give_result(job.pointer, value.pointer)
        else:
            kind, array = "arrays", np.require(value, np.float64, ["C", "A"])
            library.sandflux_give_array(job.pointer, array.ctypes.data, array.size)
        counts[kind] += 1
        return counts[kind] - 1

    library.sandflux_start(job.pointer, json.dumps(request, default=give).encode())


def _wait(job: Job, listen: _progress.Listener) -> Any:
    def take(entries: dict[str, Any]) -> object:
        if not isinstance(entries.get("$array"), int):
            return entries
        array = np.empty(entries["shape"])
        if not library.sandflux_take_array(
            job.pointer, entries["$array"], array.ctypes.data, array.size
        ):
            raise _errors.InternalError("the library gave an array of the wrong size")
        return array

    while True:
        news = json.loads(library.sandflux_poll(job.pointer, POLL_MILLISECONDS), object_hook=take)
        for line in news["log"]:
            print(line, file=sys.stderr)
        _errors.warn({"code": "general", "message": line} for line in news["warnings"])
        if news["progress"]:
            listen(*news["progress"])
        if news["end"]:
            return news["end"]


VERSION: str = call("open", {"library": _native.FILE, "plugins": _native.PLUGINS}, {"threads": 1})[
    0
]
