"""Checks the type of a keyword's value, and puts it in the form that the library reads."""

import difflib
import math
import numbers
import os
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeGuard, TypeVar

import numpy as np
from numpy.typing import NDArray

from ._errors import ArgumentError, InputError

Floats = NDArray[np.float64]
FilePath = str | os.PathLike[str]
T = TypeVar("T")

# What a path does not have: a second line, a bracket first, or a key within brackets last.
_TEXT = re.compile(r"\n|^\s*\(|:.*\)\s*$")


def refusal(key: str, wanted: str, value: object) -> InputError:
    shown = repr(value)
    shown = shown if len(shown) <= 60 and "\n" not in shown else f"this {type(value).__name__}"
    return ArgumentError(f"`{key}` must be {wanted}, not {shown}")


def known(given: Mapping[str, Any], names: Collection[str], function: str) -> None:
    """Refuses a keyword that the function does not have."""
    for key in given:
        if key not in names:
            near = difflib.get_close_matches(str(key), names, n=1)
            hint = f"; did you mean `{near[0]}`?" if near else ""
            raise ArgumentError(f"{function}() has no keyword `{key}`{hint}")


def is_number(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim == 0 and value.dtype.kind in "fiu" and not np.ma.is_masked(value)
    return isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool)


def is_path(value: object) -> TypeGuard[FilePath]:
    return isinstance(value, str | bytes | os.PathLike)


def is_list(value: object) -> bool:
    is_single = is_number(value) or is_path(value) or isinstance(value, Mapping)
    return isinstance(value, Iterable) and not is_single and getattr(value, "ndim", 1) > 0


def number(key: str, value: Any) -> float:
    is_huge = isinstance(value, int) and value.bit_length() > 1000
    if not is_number(value) or is_huge or not math.isfinite(value):
        raise refusal(key, "a finite number", value)
    return float(value)


def count(key: str, value: Any, least: int = 0, most: int = 2**63) -> int:
    if not (least <= number(key, value) <= most and value == math.floor(value)):
        span = f"from {least} to {most}" if most < 2**63 else f"of at least {least}"
        raise refusal(key, f"a whole number {span}", value)
    return int(value)


def text(key: str, value: object) -> str:
    if not isinstance(value, str):
        raise refusal(key, "text", value)
    return value


def switch(key: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise refusal(key, "True or False", value)
    return bool(value)


def path(key: str, value: object) -> Path:
    if not is_path(value) or not os.fspath(value):
        raise refusal(key, "a path", value)
    return Path(os.fsdecode(value))


def folder(key: str, value: object) -> Path:
    given = path(key, value)
    for above in (given, *given.parents):
        if os.path.exists(above) and not os.path.isdir(above):
            raise InputError(f"`{key}`: {above} is not a folder")
    return given


def each(convert: Callable[[str, Any], T], key: str, value: Any) -> list[T]:
    """For a flag that may be repeated: one value, or several."""
    return [convert(key, item) for item in (value if is_list(value) else [value])]


def words(key: str, value: object) -> list[str]:
    """Several names, in a list or between commas."""
    return [word.strip() for item in each(text, key, value) for word in item.split(",")]


def reals(key: str, value: Any) -> Floats:
    """An array of any real type as doubles, with NaN for what is masked. It may be the same one."""
    try:
        array = value if isinstance(value, np.ndarray) else np.ma.asanyarray(value)
        if array.dtype.kind not in "fiubO":
            raise TypeError(f"its type is {array.dtype}")
        with np.errstate(over="ignore"):
            values = np.asarray(np.ma.getdata(array), dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as cause:
        raise ArgumentError(f"`{key}` must be an array of real numbers: {cause}") from None
    return np.where(np.ma.getmask(array), np.nan, values) if np.ma.is_masked(array) else values


def file_or_text(key: str, value: object) -> dict[str, object]:
    """A RON file, or its text."""
    is_text = isinstance(value, str) and not os.path.exists(value) and _TEXT.search(value)
    return {"text": value} if is_text else {"file": path(key, value)}
