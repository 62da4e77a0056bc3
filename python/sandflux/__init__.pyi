from ._case import (
    Case,
    Degrees,
    Disk,
    During,
    Formula,
    Interval,
    Line,
    Mesh,
    Moving,
    Point,
    Polygon,
    Ratio,
    Rectangle,
    Slope,
)
from ._errors import Error, InputError, SandfluxWarning, SolveError, WriteError
from ._ground import Ground
from ._keeping import Yard, schedule
from ._pile import Measurement, Pile
from ._run import Frame, Run, mesh, run
from ._study import Study, schemes, study
from ._yard import measure, pour, reclaim

__all__ = [
    "Case",
    "Degrees",
    "Disk",
    "During",
    "Error",
    "Formula",
    "Frame",
    "Ground",
    "InputError",
    "Interval",
    "Line",
    "Measurement",
    "Mesh",
    "Moving",
    "Pile",
    "Point",
    "Polygon",
    "Ratio",
    "Rectangle",
    "Run",
    "SandfluxWarning",
    "Slope",
    "SolveError",
    "Study",
    "WriteError",
    "Yard",
    "measure",
    "mesh",
    "pour",
    "reclaim",
    "run",
    "schedule",
    "schemes",
    "study",
]
__version__: str
