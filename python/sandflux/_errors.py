"""Exceptions and warnings."""

import re
import sys
import warnings
from collections.abc import Iterable
from types import FrameType
from typing import Any


class Error(Exception):
    """The base of Sandflux's exceptions."""

    __module__ = "sandflux"


class InputError(Error, ValueError):
    """The input is at fault. The message names the place and the cause."""

    __module__ = "sandflux"


class SolveError(Error, RuntimeError):
    """A solve failed, or a study missed an expectation."""

    __module__ = "sandflux"

    result: Any = None
    """What was made all the same, where the command would write it before it fails."""


class WriteError(Error, OSError):
    """A file could not be written. Any earlier version of it is intact."""

    __module__ = "sandflux"


class SandfluxWarning(UserWarning):
    """What to know before trusting a result."""

    __module__ = "sandflux"


class ArgumentError(InputError, TypeError):
    """A keyword is unknown or missing, or its value is of the wrong type."""


class MissingFileError(InputError, FileNotFoundError):
    """An input file is not there."""


class InternalError(Error, RuntimeError):
    """The library panicked."""


def error(kind: str, message: str) -> Error:
    """The exception for an error of the library."""
    if kind == "input" and "(os error 2)" in message:
        return MissingFileError(message)
    kinds = {"input": InputError, "solve": SolveError, "io": WriteError}
    return kinds.get(kind, InternalError)(worded(message))


def worded(message: str) -> str:
    """Writes the library's `key: value` as a keyword."""
    return re.sub(r"`(?!key:)([a-z_]+): ([^`\s]+)`", r"`\1=\2`", message)


def warn(messages: Iterable[str]) -> None:
    """Warns of each at the user's own line."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for message in dict.fromkeys(messages):
        warnings.warn(worded(message), SandfluxWarning, stacklevel=level)
