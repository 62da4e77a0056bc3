"""Studies, and the schemes that they compare."""

from collections.abc import Mapping, Sequence
from typing import Any, Unpack

from . import _values
from ._call import Job, call
from ._result import Result, Row, rows
from ._settings import Settings, settings
from ._values import FilePath


class Study(Result, list[Row]):
    """The lines of `results.csv` as a list of dicts, which `pandas.DataFrame` takes as it is."""

    def __init__(self, answer: Mapping[str, Any], job: Job) -> None:
        super().__init__(answer, job)
        self.extend(rows(answer["rows"]))

    def _shown(self) -> list[str]:
        errors = [svg for name, svg in self.figures.items() if name.endswith("errors")]
        return errors or super()._shown()


def study(study: FilePath, **keywords: Unpack[Settings]) -> Study:
    """Carries out a study: a file, its text, or the name of a shipped one.

    With `out`, its runs are stored there, and only those that are missing are solved.
    A run that fails, or a missed expectation, raises a `SolveError` whose `result` has the rows.
    """
    _values.known(keywords, Settings.__annotations__, "study")
    answer, job = call("study", _values.file_or_text("study", study), settings(keywords))
    result = Study(answer, job)
    result._conclude(answer["warnings"], answer["faults"], keywords)
    return result


def schemes(*, plugin: FilePath | Sequence[FilePath] | None = None) -> dict[str, dict[str, Any]]:
    """Each scheme by name, with its solvers and options."""
    return dict(call("schemes", {}, settings({"plugin": plugin, "threads": 1}))[0])
