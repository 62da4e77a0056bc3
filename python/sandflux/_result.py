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
from ._errors import SolveError, warn

# The columns of tables that count things.
COUNTS = {"cells", "steps", "retries", "iterations"}

Row = dict[str, Any]


class Result:
    """A result, which the library holds for as long as this lives."""

    def __init__(self, answer: Mapping[str, Any], job: Job) -> None:
        self._job, self._text = job, str(answer["text"])

    def save(self, out: _values.FilePath, *, brief: bool = False, overwrite: bool = False) -> None:
        """Writes to a folder what the command would: all its files, or none.

        `brief` leaves out the VTU files. `overwrite` lets it replace files that Sandflux did not
        write, but never an input.
        """
        request = {"of": self._job, "brief": _values.switch("brief", brief)}
        folder = {
            "out": _values.folder("out", out),
            "overwrite": _values.switch("overwrite", overwrite),
        }
        warn(call("save", request, folder)[0])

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

    def _conclude(self, notices: list[Row], faults: list[str], keywords: Mapping[str, Any]) -> None:
        """Saves if that was asked for, warns, and then fails where the command would."""
        if keywords.get("out") is not None:
            switches = {key: keywords.get(key) or False for key in ("brief", "overwrite")}
            self.save(keywords["out"], **switches)
        warn(notices)
        if faults:
            error = SolveError("\n".join(faults))
            error.result = self
            raise error

    def _described(self) -> str:
        return self._text

    def _shown(self) -> list[str]:
        return list(self.figures.values())[:2]

    def _repr_svg_(self) -> str | None:
        return next(iter(self._shown()), None)

    def _repr_html_(self) -> str:
        sources = (base64.b64encode(svg.encode()).decode() for svg in self._shown())
        images = "".join(f'<img src="data:image/svg+xml;base64,{data}">' for data in sources)
        return f"<pre>{html.escape(self._described())}</pre>{images}"

    def __repr__(self) -> str:
        return self._described().rstrip()


def untold(summary: Mapping[str, Any], told: list[str]) -> list[Row]:
    """The notices of a summary, but for those whose messages have been `told`."""
    codes = {notice["message"]: notice["code"] for notice in summary.get("notices", [])}
    messages = (message for message in summary["warnings"] if message not in told)
    return [{"code": codes.get(message, "general"), "message": message} for message in messages]


def rows(table: list[list[list[Any]]]) -> list[Row]:
    """A table of the library's, with NaN for a number that is absent."""

    def cell(heading: str, value: Any) -> object:
        if value is None:
            return math.nan
        return int(value) if heading in COUNTS else value

    return [{heading: cell(heading, value) for heading, value in line} for line in table]
