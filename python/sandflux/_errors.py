"""Exceptions and warnings."""

import sys
import warnings
from collections.abc import Iterable, Mapping
from types import FrameType
from typing import Any


class Error(Exception):
    """The base of Sandflux's exceptions."""

    __module__ = "sandflux"

    code: str = "bad-input"
    """Its stable name, such as "missing-file"."""


class InputError(Error, ValueError):
    """The input is at fault. The message names the place and the cause."""

    __module__ = "sandflux"


class SolveError(Error, RuntimeError):
    """A solve failed, or a study missed an expectation."""

    __module__ = "sandflux"

    code = "unsolved"

    result: Any = None
    """What was made all the same, where the command would write it before it fails."""


class WriteError(Error, OSError):
    """A result could not be written. The folder holds what it held before."""

    __module__ = "sandflux"


class SandfluxWarning(UserWarning):
    """What to know before trusting a result."""

    __module__ = "sandflux"

    code: str = "general"
    """Its stable name, as in the `notices` of a summary."""


class ArgumentError(InputError, TypeError):
    """A keyword is unknown or missing, or its value is of the wrong type."""


class MissingFileError(InputError, FileNotFoundError):
    """An input file is not there."""


class InternalError(Error, RuntimeError):
    """The library panicked."""


def error(kind: str, code: str, message: str) -> Error:
    """The exception for an error of the library."""
    kinds: dict[str, type[Error]] = {"input": InputError, "solve": SolveError, "io": WriteError}
    chosen = MissingFileError if code == "missing-file" else kinds.get(kind, InternalError)
    exception = chosen(message)
    exception.code = code
    return exception


def warn(notices: Iterable[Mapping[str, str]]) -> None:
    """Warns of each at the user's own line."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for message, code in {notice["message"]: notice["code"] for notice in notices}.items():
        warning = SandfluxWarning(message)
        warning.code = code
        warnings.warn(warning, stacklevel=level)
