"""Pouring, measuring and reclaiming: against the program, and from every kind of input."""

import inspect
import pickle
import re
import subprocess
import warnings
from pathlib import Path
from types import SimpleNamespace
from typing import Any, get_args, get_type_hints
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from conftest import COMMAND, Program, names, numbers
from numpy.testing import assert_allclose, assert_array_equal
from rasterio.transform import Affine

import sandflux

# Tilted both ways and not square, so that no flip goes unseen. Whole metres suit every type.
ROWS, COLUMNS = np.indices((60, 80))
GROUND = (100 + ROWS // 20 + COLUMNS // 16).astype(float)
LOCAL = Affine(0.5, 0, 0, 0, -0.5, 30)
UTM = Affine.translation(500_000, 4_000_000) @ LOCAL
POUR: Any = {"at": (17, 12), "volume": 300, "angle": 34}
RING = [(6, 4), (30, 5), (31, 22), (5, 23)]


def write(name: str, values: Any, transform: Affine = LOCAL, crs: str | None = None) -> None:
    form = {"height": 60, "width": 80, "count": 1, "dtype": "float64", "nodata": np.nan}
    with rasterio.open(name, "w", transform=transform, crs=crs, **form) as file:
        file.write(values, 1)


def read(path: Path | str) -> Any:
    with rasterio.open(path) as file:
        return file.read(1, masked=True).filled(np.nan)


def assert_same(result: sandflux.Pile, theirs: Path) -> None:
    assert numbers(result.summary) == numbers(theirs)
    assert_array_equal(result.thickness, read(theirs / "thickness.tif"))
    expected = pd.read_csv(theirs / "piles.csv", dtype={"name": str}).fillna({"name": ""})
    pd.testing.assert_frame_equal(pd.DataFrame(result.piles), expected, check_dtype=False)


@pytest.mark.filterwarnings("ignore::sandflux.SandfluxWarning")
@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("--at 17,12 --volume 300 --verify", {"at": (17, 12), "volume": 300, "verify": True}),
        (
            "--line 4,9:12,9 --at 3,12 --tonnes 160 --tonnes 40 --density 1.6 --wall west,south",
            {
                "line": [(4, 9), (12, 9)],
                "at": shapely.Point(3, 12),
                "tonnes": np.array([160, 40]),
                "density": 1.6,
                "wall": ["west", "south"],
            },
        ),
        ("--at 12,12 --at 25,15 --height 3", {"at": [(12, 12), (25, 15)], "height": 3}),
        (
            "--line 12,12,105:25,15,107",
            {"line": shapely.LineString([(12, 12, 105), (25, 15, 107)])},
        ),
        (
            "--arc 20,8,8,300,60 --level auto --volume 400",
            {"arc": (20, 8, 8, 300, 60), "level": "auto", "volume": 400},
        ),
        (
            "--polygon 15,12:22,12:20,18 --level 107 --lift 2 --berm 1",
            {"polygon": "15,12:22,12:20,18", "level": 107, "lift": 2, "berm": 1},
        ),
        ("--toe 6,4:30,5:31,22:5,23", {"toe": np.array([*RING, RING[0]])}),
    ],
)
def test_an_array_pours_as_the_program_does(program: Program, flags: str, keywords: Any) -> None:
    write("site.tif", GROUND)
    pile = sandflux.pour(GROUND, cell=0.5, angle="1V:1.5H", **keywords)
    assert names(".") == {Path("site.tif")}
    assert_same(pile, program(f"pour site.tif --angle 1V:1.5H --brief {flags}"))
    assert_array_equal(pile.surface, GROUND + pile.thickness)


def test_saving_writes_the_programs_files(program: Program) -> None:
    write("site.tif", GROUND)
    theirs = program("pour site.tif --at 17,12 --volume 300 --angle 34 --export dxf")
    sandflux.pour("site.tif", export="dxf", out="ours", **POUR)
    assert names("ours") == names(theirs)
    for name in ("surface.tif", "final.vtu", "pile.dxf", "case.ron"):
        assert Path("ours", name).read_bytes() == (theirs / name).read_bytes()


@pytest.mark.filterwarnings("ignore::sandflux.SandfluxWarning")
def test_measure_and_reclaim_give_what_the_program_does(program: Program) -> None:
    pile = sandflux.pour(GROUND, cell=0.5, **POUR)
    write("site.tif", GROUND)
    write("stock.tif", pile.surface)
    theirs = program("measure stock.tif --toe 6,4:30,5:31,22:5,23 --base plane --density 1.6")
    assert_same(sandflux.measure(pile, "plane", toe=shapely.Polygon(RING), density=1.6), theirs)
    between = sandflux.measure("stock.tif", base=GROUND)
    assert between.summary["volume"]["fill"] == pytest.approx(300)
    assert_allclose(between.base, GROUND)

    gates: Any = {"gate": [(15, 12), [(19, 10), (19, 14)]], "angle": 50}
    theirs = program(
        "reclaim stock.tif --ground site.tif --gate 15,12 --gate 19,10:19,14 --angle 50"
    )
    left = sandflux.reclaim("stock.tif", "site.tif", **gates)
    assert_same(left, theirs)
    left.save("ours")
    assert names("ours") == names(theirs)
    for other in (
        sandflux.reclaim(pile, **gates),
        sandflux.reclaim(pile.surface, ground=GROUND, cell=0.5, **gates),
        sandflux.reclaim("stock.tif", ground=GROUND, transform=LOCAL, **gates),
    ):
        assert_array_equal(other.surface, left.surface)


@pytest.mark.parametrize("command", ["pour", "measure", "reclaim", "run"])
def test_every_flag_is_a_keyword(command: str) -> None:
    function = getattr(sandflux, command)
    (keywords,) = get_args(get_type_hints(function)["keywords"])
    text = subprocess.check_output([*COMMAND, command, "-h"], text=True)
    flags = {flag.replace("-", "_") for flag in re.findall(r"(?m)^ +(?:-\w, )?--([\w-]+)", text)}
    known = {"help", *keywords.__annotations__, *inspect.signature(function).parameters}
    assert len(flags) > 10 and flags <= known


def test_any_real_array_will_do() -> None:
    expected = sandflux.pour(GROUND, cell=0.5, **POUR).thickness
    spaced = np.repeat(GROUND[::-1], 3, axis=1)[::-1, ::3]
    unaligned = np.frombuffer(b"." + GROUND.tobytes(), offset=1).reshape(GROUND.shape)
    types: Any = ("u1", ">i2", "f2", ">f4", "i8", np.longdouble, object)
    others = (np.asfortranarray(GROUND), spaced, unaligned, GROUND.tolist(), pd.DataFrame(GROUND))
    for ground in (*map(GROUND.astype, types), *others):
        assert_array_equal(sandflux.pour(ground, cell=0.5, **POUR).thickness, expected)


def test_nan_masks_and_markers_are_nodata() -> None:
    hole = (ROWS > 40) & (COLUMNS < 30)
    expected = sandflux.pour(np.where(hole, np.nan, GROUND), cell=0.5, **POUR)
    assert_array_equal(np.isnan(expected.thickness), hole)
    assert expected.summary["volume"]["spilled"] > 1
    marked = np.where(hole, -9999, GROUND)
    masked = np.ma.array(marked, mask=hole)
    piles = [
        sandflux.pour(masked, cell=0.5, **POUR),
        sandflux.pour(masked.astype("i2"), cell=0.5, nodata=np.nan, **POUR),
        sandflux.pour(marked, cell=0.5, nodata=-9999, **POUR),
        sandflux.pour(np.where(hole, -np.inf, GROUND), cell=0.5, nodata=-np.inf, **POUR),
    ]
    with pytest.warns(sandflux.SandfluxWarning, match="`nodata=-9999` confirms") as caught:
        piles.append(sandflux.pour(marked, cell=0.5, **POUR))
    assert [warning.filename for warning in caught if "-9999" in str(warning.message)] == [__file__]
    for pile in piles:
        assert_array_equal(pile.surface, expected.surface)
    assert masked.data.min() == -9999


def test_results_lie_as_the_array_does() -> None:
    expected = sandflux.pour(GROUND, cell=0.5, **POUR)
    assert expected.transform == LOCAL
    row, column = np.unravel_index(expected.surface.argmax(), GROUND.shape)
    assert_allclose(LOCAL @ (column + 0.5, row + 0.5), POUR["at"], atol=0.26)
    turned = Affine(-0.5, 0, 40, 0, 0.5, 0)
    pile = sandflux.pour(GROUND[::-1, ::-1], transform=turned, **POUR)
    assert_array_equal(pile.thickness[::-1, ::-1], expected.thickness)
    assert pile.transform == turned
    oblong = sandflux.pour(GROUND[::2], cell=(0.5, 1), **POUR)
    assert oblong.thickness.sum() / 2 == pytest.approx(300)


def test_a_system_and_a_unit_stay_with_the_results() -> None:
    write("site.tif", GROUND, UTM, "EPSG:32633")
    pour = POUR | {"at": (500_017, 4_000_012)}
    with rasterio.open("site.tif") as site:
        first = sandflux.pour(site, **pour)
        array = sandflux.pour(site.read(1), transform=site.transform, crs=site.crs, **pour)
    assert_array_equal(first.surface, array.surface)
    for pile, out in ((array, "array"), (sandflux.pour(first, **pour), "second")):
        pile.save(out, brief=True)
        with rasterio.open(next(Path(out).glob("surface.[at]*"))) as saved:
            assert (saved.crs.to_epsg(), saved.transform) == (32633, UTM)
        again = sandflux.run(f"{out}/case.ron").pile
        assert again is not None
        assert_allclose(again.surface, pile.surface, atol=1e-6)
    feet = sandflux.pour(GROUND, cell=0.5, unit="ft", density=2, **POUR)
    assert feet.summary["pile"]["tonnage"] == pytest.approx(2 * 300 * 0.3048**3)
    assert sandflux.reclaim(feet, gate=(17, 12), angle=40).summary["terrain"]["unit"] == "ft"


def test_features_keep_their_names_and_their_system() -> None:
    shape = shapely.Polygon([(x + 500_000, y + 4_000_000) for x, y in RING])
    feature = {"type": "Feature", "geometry": shape, "properties": {"name": "=<b>", "t": np.nan}}
    layer = SimpleNamespace(crs="EPSG:32633")
    layer.__geo_interface__ = {"type": "FeatureCollection", "features": [feature]}
    ground = sandflux.Ground(GROUND, transform=UTM, crs=32633)
    stock = sandflux.measure(sandflux.pour(ground, toe=layer, angle=34), ground, toe=layer)
    assert stock.piles[0]["name"] == "=<b>" and "<b>" not in stock._repr_html_()
    layer.crs = "EPSG:32634"
    with pytest.raises(ValueError, match="another coordinate system"):
        sandflux.pour(ground, toe=layer, angle=34)


def test_a_result_is_shown_and_pickled() -> None:
    pile = sandflux.pour(GROUND, cell=0.5, **POUR)
    assert "300" in repr(pile) and pile._repr_html_().count("<img") == 2
    assert ElementTree.fromstring(pile._repr_svg_() or "").tag.endswith("svg")
    copy = pickle.loads(pickle.dumps(pile))
    assert_array_equal(copy.thickness, pile.thickness)
    with pytest.raises(ValueError, match="pickled"):
        copy.save("out")


def test_failures_are_exceptions_in_pythons_terms() -> None:
    with warnings.catch_warnings(action="ignore"), pytest.raises(RuntimeError) as caught:
        sandflux.pour(GROUND, cell=0.5, at=(2, 2), height=20, angle=34)
    assert isinstance(caught.value, sandflux.SolveError) and "runs away" in str(caught.value)
    Path("out/summary.json").mkdir(parents=True)
    with pytest.raises(OSError, match="cannot write"):
        caught.value.result.save("out")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"ground": GROUND[0]}, "2-D"),
        ({"ground": GROUND[None]}, "one band"),
        ({"ground": GROUND[:0]}, "with cells"),
        ({"ground": None}, "2-D"),
        ({"ground": GROUND + 1j}, "real numbers"),
        ({"ground": [[1, 2], [3]]}, "real numbers"),
        ({"ground": GROUND * np.nan}, "every cell is NODATA"),
        ({"ground": np.where(ROWS == 3, np.inf, GROUND)}, "no height"),
        ({"ground": "absent.tif", "cell": None}, "absent.tif"),
        ({"ground": "site.tif"}, "is for an array"),
        ({"cell": None}, "one of `cell` and `transform`"),
        ({"transform": LOCAL}, "one of `cell` and `transform`"),
        ({"cell": 0}, "positive size"),
        ({"cell": None, "transform": LOCAL @ Affine.rotation(10)}, "rotated"),
        ({"cell": None, "transform": UTM.to_gdal()}, "from_gdal"),
        ({"cell": None, "transform": (1, 0, 0)}, "six finite numbers"),
        ({"crs": 4326}, "degrees"),
        ({"unit": "furlong"}, "not a unit"),
        ({"at": None}, "needs a place"),
        ({"at": (170, 12)}, "outside"),
        ({"at": (np.nan, 12)}, "finite"),
        ({"at": (17,)}, "a point"),
        ({"at": {17, 12}}, "coordinates"),
        ({"at": shapely.Polygon(RING)}, "points alone"),
        ({"at": {"type": "Point", "coordinates": [17]}}, "not a position"),
        ({"line": [(1, 1)]}, "line"),
        ({"polygon": [(1, 1), (9, 9), (9, 1), (1, 9)]}, "cross"),
        ({"toe": RING}, "other places"),
        ({"volume": -1}, "positive"),
        ({"volume": "300"}, "a finite number"),
        ({"volume": None}, "amount is required"),
        ({"volume": [1, 2]}, "2 times"),
        ({"height": 2}, "cannot be used with"),
        ({"lift": 2}, "`berm`"),
        ({"angle": None}, "`angle` is required"),
        ({"angle": 90}, "between 0 and 90"),
        ({"angle": "1:1.5"}, "both orders"),
        ({"wall": "wets"}, "did you mean `west`"),
        ({"export": "pdf"}, "landxml or dxf"),
        ({"max_raster_cells": 100}, "the limit is 100"),
        ({"volumes": 1}, "did you mean `volume`"),
    ],
)
def test_bad_input_is_a_value_error(changes: Any, words: str) -> None:
    with pytest.raises(ValueError, match=words):
        sandflux.pour(**({"ground": GROUND, "cell": 0.5} | POUR | changes))
