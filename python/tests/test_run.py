"""Cases: from files, text and Python, with arrays, and at any points."""

import pickle
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
from conftest import FLAT, Program, names, numbers

import sandflux
from sandflux import Disk, During, Interval, Mesh, Moving, Point, Polygon, Rectangle, Slope

SQUARE: sandflux.Case = {
    "domain": Rectangle((-1, -1), (1, 1)),
    "sources": [Point((0.1, 0), rate=1)],
    "repose": Slope(0.4),
    "boundary": "Wall",
    "h": 0.2,
    "tau": 0.05,
    "t_end": 0.1,
}


def test_a_file_with_changes_gives_what_the_program_does(program: Program) -> None:
    Path("case.ron").write_text(FLAT)
    Path("finer.ron").write_text(FLAT.replace("h: 0.15", "h: 0.1"))
    run = sandflux.run("case.ron", h=0.1)
    assert names(".") == {Path("case.ron"), Path("finer.ron")}
    theirs = program("run finer.ron")
    assert numbers(run.summary) == numbers(theirs)
    run.save("ours")
    assert names("ours") == names(theirs)
    assert Path("ours/final.vtu").read_bytes() == (theirs / "final.vtu").read_bytes()
    steps = pd.read_csv(theirs / "steps.csv")
    pd.testing.assert_frame_equal(pd.DataFrame(run.steps), steps, check_dtype=False)

    count = run.summary["cells"]
    assert (run.cells.shape, run.surface.shape, run.flux.shape) == (
        (count, 3),
        (count,),
        (count, 2),
    )
    np.testing.assert_allclose(run.points[run.cells].mean(axis=1), run.centres, atol=1e-15)
    assert run.areas @ run.thickness == pytest.approx(0.1)


@pytest.mark.filterwarnings("ignore:the steps are too long")
def test_a_case_built_in_python_is_the_one_in_ron() -> None:
    text = """(
        title: "A \\"bay\\"",
        domain: Polygon(outline: [(0, 0), (8, 0), (8, 3), (8, 5), (0, 5)]),
        boundary: {"side 2": Outflow, "*": Wall},
        initial: Formula("max(1 - hypot(x - 2, y - 3), 0)"),
        sources: [During(until: 2, source: Moving(path: [(0, (2, 2)), (2, (7, 2))], rate: 1.5))],
        repose: Degrees(34.0), options: (tolerance: 1e-7), h: 1, t_end: 3, keep: [0.5],
        steps: [(until: 1, tau: 0.5), (until: 3, tau: 1)],
    )"""
    built = sandflux.run(
        title='A "bay"',
        domain=Polygon(np.array([(0, 0), (8, 0), (8, 3), (8, 5), (0, 5)])),
        boundary={"side 2": "outflow", "*": "Wall"},
        initial="max(1 - hypot(x - 2, y - 3), 0)",
        sources=During(Moving([(0, (2, 2)), (2, (7, 2))], rate=1.5), until=2),
        angle=34,
        options={"tolerance": 1e-7},
        h=1,
        t_end=3,
        keep=0.5,
        steps=[(1, 0.5), {"until": 3, "tau": 1}],
    )
    read = sandflux.run(text)
    assert built.summary["input"].replace("1e-07", "1e-7").split() == read.summary["input"].split()
    np.testing.assert_array_equal(built.surface, read.surface)


def test_changes_keep_the_files_paths_and_drop_what_they_replace() -> None:
    Path("in").mkdir()
    Path("in/site.asc").write_text(
        "ncols 9\nnrows 9\nxllcorner 0\nyllcorner 0\ncellsize 1\n" + "5 " * 81
    )
    Path("in/case.ron").write_text(
        """(domain: Terrain("site.asc"), sources: [Point(at: (4, 4), rate: 1)], t_end: 1, h: 1,
            repose: Slope(1), scheme: "rt0", solver: "newton", options: (tolerance: 1e-7),
            tau: 1)"""
    )
    with pytest.warns(sandflux.SandfluxWarning, match="covers only"):
        run = sandflux.run("in/case.ron", scheme="march", h=None, steps=[(2, 1)], t_end=2)
    assert run.pile is not None and run.pile.thickness.sum() == pytest.approx(2)
    assert not any(key in run.summary["input"] for key in ("tolerance", "newton", "\n    tau"))
    merged = sandflux.run(FLAT[:-1] + "options: (tolerance: 1e-7))", options={"max_iterations": 99})
    assert "(tolerance: 1e-7, max_iterations: 99)" in merged.summary["input"]


def test_frames_hold_the_kept_times() -> None:
    run = sandflux.run(FLAT, keep=[0.03], frames=1)
    assert run.times.tolist() == [0, 0.03, 0.1]
    assert run.areas @ run.at(0.03).thickness == pytest.approx(0.03)
    with pytest.raises(ValueError, match="keep"):
        run.at(0.05)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(run)).flux, run.flux)


@pytest.mark.parametrize(("scheme", "order"), [("rt0", 1), ("rt1", 2)])
def test_points_are_evaluated_to_the_order_of_the_scheme(scheme: str, order: int) -> None:
    """Under a rain of r, a full table rests as 0.4·(1 − r), and its flux is r·x/3."""
    radii, angles = np.linspace(0.3, 0.8, 41)[:, None], np.linspace(0, 6, 47)
    x, y = radii * np.cos(angles), radii * np.sin(angles)
    errors = []
    for h in (0.2, 0.05):
        run = sandflux.run(
            domain=Disk(radius=1),
            initial="0.4 * max(1 - hypot(x, y), 0)",
            sources="hypot(x, y)",
            repose=Slope(0.4),
            scheme=scheme,
            h=h,
            tau=1,
            t_end=2,
        )
        flux = run.flux_at(x, y) - np.stack([radii * x, radii * y], axis=-1) / 3
        errors.append(
            [np.abs(it).mean() for it in (run.surface_at(x, y) - 0.4 * (1 - radii), flux)]
        )
    orders = np.log(np.divide(errors[0], errors[1])) / np.log(4)
    assert orders.min() > order - 0.35, (errors, orders)
    np.testing.assert_allclose(run.surface_at(run.centres), run.surface, atol=1e-12)
    on_rim, outside, nowhere = run.surface_at([(0.6, 0.8), (0.8, 0.8), (np.nan, 0)])
    assert abs(on_rim) < 0.02 and np.isnan(outside) and np.isnan(nowhere)


def test_a_support_may_be_values_or_a_raster() -> None:
    expected = sandflux.run(SQUARE, support="0.2 * x - 0.1 * y")
    x, y = sandflux.mesh(SQUARE).points.T
    centres = np.linspace(-0.95, 0.95, 20)
    raster = 0.2 * centres - 0.1 * centres[::-1, None]
    keys = {expected.summary["key"]}
    for run in (
        sandflux.run(SQUARE, support=0.2 * x - 0.1 * y),
        sandflux.run(SQUARE, support=raster, transform=(0.1, 0, -1, 0, -0.1, 1)),
        sandflux.run(SQUARE, support=raster[::-1], transform=(0.1, 0, -1, 0, 0.1, -1)),
    ):
        np.testing.assert_allclose(run.surface, expected.surface, atol=1e-7)
        keys.add(run.summary["key"])
    keys.add(sandflux.run(SQUARE, support=0.2 * x).summary["key"])
    assert len(keys) == 4


def test_an_array_follows_an_adapted_mesh() -> None:
    x, _ = sandflux.mesh(SQUARE).points.T
    run = sandflux.run(SQUARE, support=0.2 * x, adapt=700)
    assert len(run.points) > len(x)
    np.testing.assert_allclose(run.support, 0.2 * run.centres[:, 0], atol=1e-12)


def test_a_run_starts_from_the_pile_of_another() -> None:
    second = sandflux.run(SQUARE, initial=sandflux.run(SQUARE).thickness)
    assert second.summary["volume"]["initial"] == pytest.approx(0.1)
    assert second.areas @ second.thickness == pytest.approx(0.2)


def test_a_mesh_may_be_arrays_with_named_parts() -> None:
    mesh = sandflux.mesh(SQUARE)
    changes: Any = {"boundary": {"right": "Outflow", "*": "Wall"}, "t_end": 1, "tau": 0.5}
    expected = sandflux.run(SQUARE, support="0.1 * y", **changes)
    points = np.column_stack([mesh.points, 0.1 * mesh.points[:, 1]])
    given = Mesh(points, mesh.cells.astype(np.uint16), {"right": mesh.parts["right"][:, ::-1]})
    run = sandflux.run(SQUARE, domain=given, **changes)
    assert run.summary["volume"]["spilled"] > 0.1
    np.testing.assert_allclose(run.surface, expected.surface, atol=1e-9)
    run.save("out", brief=True)
    assert Path("out/report.html").exists() and not Path("out/final.vtu").exists()


def test_a_line_is_a_mesh_too() -> None:
    x = np.linspace(-1, 1, 81)
    for domain, h in ((Interval(-1, 1), 0.025), (Mesh(x, np.c_[0:80, 1:81]), None)):
        source = Point(0, rate=1)
        run = sandflux.run(domain=domain, h=h, sources=source, angle=45, t_end=0.25, scheme="p1")
        np.testing.assert_allclose(run.surface_at(x), np.maximum(0.5 - abs(x), 0), atol=1e-3)


TRIANGLE = [(0, 0), (1, 0), (0, 1)]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"h": -1}, "`h` must be a finite number above zero"),
        ({"h": np.nan}, "`h` must be a finite number"),
        ({"h": "fine"}, "expected a number"),
        ({"h": 1e-6}, "max_cells"),
        ({"tua": 1}, "did you mean `tau`"),
        ({"domain": None}, "`domain` is missing"),
        ({"repose": 34}, "`angle` takes degrees"),
        ({"scheme": "rt9"}, "no scheme `rt9`"),
        ({"options": {"tolerence": 1}}, "did you mean `tolerance`"),
        ({"support": "x +"}, "in the formula"),
        ({"support": np.zeros(7)}, "has 7 values, and the mesh"),
        ({"support": np.zeros((4, 4))}, "`cell` and `transform`"),
        ({"support": np.zeros((4, 4)), "cell": 1}, "has no height at"),
        ({"initial": -np.ones((4, 4)), "cell": 1}, "no thickness"),
        ({"cell": 1}, "for a 2-D array"),
        ({"domain": (TRIANGLE, [(0, 1, 3)])}, "the mesh"),
        ({"domain": (TRIANGLE, [(0, 1, -1)])}, "numbers of vertices"),
        ({"domain": (TRIANGLE, np.zeros((0, 3)))}, "the mesh"),
        ({"domain": Mesh(TRIANGLE, [(0, 1, 2)], {"a": [(0, 5)]})}, "not on the boundary"),
        ({"plugin": "absent.so"}, "no such file"),
        ({"threads": 0}, "from 1 to 4096"),
    ],
)
def test_bad_input_is_a_value_error(changes: Any, words: str) -> None:
    with pytest.raises(ValueError, match=words):
        sandflux.run(FLAT, **changes)


def test_every_key_of_a_case_is_a_keyword() -> None:
    with pytest.raises(ValueError, match="the choices are") as caught:
        sandflux.run("(zzzzzzzz: 1)")
    keys = re.findall(r"`(\w+)`", str(caught.value).split("the choices are")[1])
    assert {*keys, "angle"} == set(sandflux.Case.__annotations__)


def test_a_fault_in_a_file_keeps_its_line() -> None:
    Path("case.ron").write_text(FLAT.replace("0.025", "-1"))
    with pytest.raises(sandflux.InputError, match="case.ron:6:10"):
        sandflux.run("case.ron", h=0.2)
    with pytest.raises(FileNotFoundError, match="absent.ron"):
        sandflux.run("absent.ron")


def test_an_unconverged_solve_is_an_error() -> None:
    with pytest.raises(sandflux.SolveError):
        sandflux.run(FLAT, options={"max_iterations": 1})
