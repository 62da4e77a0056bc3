"""Growing sandpiles: stockpiles on real ground, cases and studies.

    pile = sandflux.pour(ground, cell=0.5, at=(40, 30), volume=5000, angle=34)
    run = sandflux.run("case.ron", h=0.02)
    rows = sandflux.study("convergence")

Keywords are the flags of the `sandflux` command. Nothing is written unless `out` or `save` asks.
"""

from importlib import import_module

# Names are imported when they are first used, so that the command starts without NumPy.
_MODULES = {
    "_case": "Case Degrees Disk During Formula Interval Line Mesh Moving Point Polygon Ratio "
    "Rectangle Slope",
    "_errors": "Error InputError SandfluxWarning SolveError WriteError",
    "_ground": "Ground",
    "_keeping": "Yard schedule",
    "_pile": "Measurement Pile",
    "_run": "Frame Run mesh run",
    "_study": "Study schemes study",
    "_yard": "measure pour reclaim",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}

__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    if name == "__version__":
        return import_module("._call", __name__).VERSION
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(f".{_HOMES[name]}", __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
