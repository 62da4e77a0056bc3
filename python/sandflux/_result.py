"""What all results can do: be saved, and be shown."""

import base64
import html
import math
from collections.abc import Mapping
from functools import cached_property
from pathlib import PurePath
from typing import Any

from . import _values
from ._call import Job, call
from ._errors import SolveError, warn, worded

# The columns of tables that count things.
COUNTS = {"cells", "steps", "retries", "iterations"}

Row = dict[str, Any]


class Result:
    """A result, which the library holds for as long as this lives."""

    def __init__(self, answer: Mapping[str, Any], job: Job) -> None:
        self._job, self._text = job, str(answer["text"])

    def save(self, out: _values.FilePath, *, brief: bool = False) -> None:
        """Writes to a folder what the command would. `brief` leaves out the VTU files."""
        request = {"out": _values.folder("out", out), "brief": _values.switch("brief", brief)}
        warn(call("save", {"of": self._job, **request})[0])

    @property
    def report(self) -> str:
        """The text of `report.html`."""
        return self._report["report.html"]

    @property
    def figures(self) -> dict[str, str]:
        """The figures of the report by name, each as SVG."""
        paths = ((PurePath(path), text) for path, text in self._report.items())
        return {path.stem: text for path, text in paths if path.suffix == ".svg"}

    @cached_property
    def _report(self) -> dict[str, str]:
        return dict(call("report", {"of": self._job})[0])

    def _conclude(
        self, warnings: list[str], faults: list[str], keywords: Mapping[str, Any]
    ) -> None:
        """Saves if that was asked for, warns, and then fails where the command would."""
        if keywords.get("out") is not None:
            self.save(keywords["out"], brief=keywords.get("brief") or False)
        warn(warnings)
        if faults:
            error = SolveError(worded("\n".join(faults)))
            error.result = self
            raise error

    def _shown(self) -> list[str]:
        return list(self.figures.values())[:2]

    def _repr_svg_(self) -> str | None:
        return next(iter(self._shown()), None)

    def _repr_html_(self) -> str:
        sources = (base64.b64encode(svg.encode()).decode() for svg in self._shown())
        images = "".join(f'<img src="data:image/svg+xml;base64,{data}">' for data in sources)
        return f"<pre>{html.escape(self._text)}</pre>{images}"

    def __repr__(self) -> str:
        return self._text.rstrip()


def rows(table: list[list[list[Any]]]) -> list[Row]:
    """A table of the library's, with NaN for a number that is absent."""

    def cell(heading: str, value: Any) -> object:
        if value is None:
            return math.nan
        return int(value) if heading in COUNTS else value

    return [{heading: cell(heading, value) for heading, value in line} for line in table]
