"""Where the cells of an array lie."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _values
from ._errors import ArgumentError, InputError
from ._values import Floats


@dataclass(frozen=True)
class Grid:
    """An array's shape, and the affine map from a column and a row to x and y."""

    shape: tuple[int, ...]
    coefficients: tuple[float, ...]

    @classmethod
    def of(cls, key: str, shape: tuple[int, ...], cell: Any, transform: Any) -> "Grid":
        if len(shape) != 2 or 0 in shape:
            hint = "; take one band, as with `read(1)`" if len(shape) == 3 else ""
            raise InputError(f"`{key}` must be a 2-D array with cells, not of shape {shape}{hint}")
        if (cell is None) == (transform is None):
            raise ArgumentError(f"`{key}` is an array, so give one of `cell` and `transform`")
        if transform is not None:
            return cls(shape, _coefficients(transform))
        sides = _values.each(_values.number, "cell", cell)
        if len(sides) not in (1, 2) or min(sides) <= 0:
            raise _values.refusal("cell", "a positive size, or a width and a height", cell)
        return cls(shape, (sides[0], 0.0, 0.0, 0.0, -sides[-1], shape[0] * sides[-1]))

    @property
    def transform(self) -> Any:
        """An `Affine` if rasterio's package for those is installed, and else its six numbers."""
        try:
            from affine import Affine
        except ImportError:
            return self.coefficients
        return Affine(*self.coefficients)

    def turned(self, array: Floats) -> Floats:
        """From this order of rows and columns to the north-up one, or back."""
        width, _, _, _, height, _ = self.coefficients
        return array[:: 1 if height < 0 else -1, :: 1 if width > 0 else -1]

    def placed(self, array: Floats) -> dict[str, object]:
        """An array on this grid, as the library reads it."""
        (width, _, x, _, height, y), (rows, columns) = self.coefficients, self.shape
        return {
            "values": self.turned(array)[::-1],
            "size": [columns, rows],
            "origin": [x + min(width, 0) * columns, y + min(height, 0) * rows],
            "cell": [abs(width), abs(height)],
        }


def _coefficients(transform: Any) -> tuple[float, ...]:
    if all(hasattr(transform, name) for name in "abcdef"):
        transform = [getattr(transform, name) for name in "abcdef"]
    numbers = _values.reals("transform", transform).ravel()
    is_whole = len(numbers) == 6 or numbers[6:].tolist() == [0, 0, 1]
    if not (is_whole and (np.abs(numbers) < 1e100).all()):
        raise _values.refusal("transform", "an `Affine`, or its six finite numbers", transform)
    width, skew, x, tilt, height, y = numbers[:6].tolist()
    if abs(skew) > 1e-12 * abs(width) or abs(tilt) > 1e-12 * abs(height):
        raise InputError(
            "`transform` is rotated or sheared, and the cells must lie along x and y; warp the "
            "raster to such a grid, or for numbers in GDAL's order use `Affine.from_gdal`"
        )
    if width == 0 or height == 0:
        raise InputError("`transform` gives the cells no width or no height")
    return (width, 0.0, x, 0.0, height, y)
