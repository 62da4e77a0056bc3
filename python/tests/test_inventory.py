"""What users hold: labelled arrays, open datasets, rings and data frames."""

import datetime
import math
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pytest
import rasterio
import rioxarray
import shapely
import xarray

import sandflux

FILES = Path(__file__).parents[2] / "tests" / "inventories"
CONE = 1267.1


def opened(name: str, **keywords: Any) -> Any:
    return rioxarray.open_rasterio(FILES / name, **keywords)


def net(result: sandflux.Measurement) -> Any:
    return result.summary["volume"]["net"]


def test_labelled_arrays_lie_where_their_coordinates_say() -> None:
    x, y = np.arange(60) + 500_000.5, np.arange(40) + 5_400_000.5
    floor = xarray.DataArray(100 + 0.1 * (y[:, None] - y[0]) + 0 * x, {"y": y, "x": x})
    survey = (floor + 2.0 * ((floor.x < x[10]) & (floor.y < y[5]))).isel(y=slice(None, None, -1))
    for base in (floor, floor.T, floor.isel(x=slice(None, None, -1))):
        for cell in (None, 1):
            result = sandflux.measure(survey, base, cell=cell)
            assert result.summary["volume"]["fill"] == pytest.approx(100)
            assert result.summary["volume"]["cut"] == pytest.approx(0, abs=1e-9)
    assert sandflux.measure(survey, floor).summary["patches"][0]["at"][1] < y[5]
    with pytest.raises(sandflux.InputError, match="evenly spaced"):
        sandflux.Ground(floor.isel(x=[0, 1, 5]))


@pytest.mark.parametrize("masked", [False, True])
def test_rioxarray_brings_its_system_and_its_nodata(masked: bool) -> None:
    holed = opened("hole.tif", masked=masked)
    ground = sandflux.Ground(holed)
    assert np.isnan(ground.heights).sum() == 80
    assert "UTM zone 32N" in ground.reading["system"]
    assert net(sandflux.measure(holed, opened("floor.tif"), fill_holes=True)) == pytest.approx(
        CONE, rel=0.02
    )
    with pytest.raises(sandflux.InputError, match="coordinate system"):
        sandflux.measure(opened("gda2020.tif"), holed)


def test_a_dataset_is_what_rasterio_reads(tmp_path: Path) -> None:
    copy = tmp_path / "one.tif"
    copy.write_bytes((FILES / "one.tif").read_bytes())
    with rasterio.open(copy, "r+") as dataset:
        dataset.build_overviews([2])
    with rasterio.open(copy, overview_level=0) as dataset:
        assert sandflux.Ground(dataset).heights.shape == (60, 100)
    with rasterio.open(copy) as dataset:
        assert "GeoTIFF" in sandflux.Ground(dataset).reading["format"]
        profile, heights = dataset.profile, dataset.read()
    with rasterio.open(tmp_path / "lerc.tif", "w", **(profile | {"compress": "lerc"})) as dataset:
        dataset.write(heights)
    with rasterio.open(tmp_path / "lerc.tif") as dataset:
        assert np.array_equal(sandflux.Ground(dataset).heights, heights[0])


def test_a_ring_is_an_outline() -> None:
    disc = shapely.Point(500_030, 5_400_030).buffer(13)
    for toe in (disc.exterior, disc.exterior.coords, [disc.exterior]):
        assert net(sandflux.measure(FILES / "one.tif", toe=toe)) == pytest.approx(CONE, rel=0.01)
    square = shapely.force_3d(shapely.box(500_020, 5_400_020, 500_040, 5_400_040), 100)
    bay = sandflux.measure(FILES / "bay.tif", "corners", toe=square.exterior.coords)
    assert net(bay) == pytest.approx(1280.6, rel=0.01)


def test_the_columns_of_a_data_frame_describe_its_piles() -> None:
    frame = geopandas.read_file(FILES / "piles.gpkg")[["geometry"]].to_crs(4326)
    frame = frame.assign(bin=[7, 3], owner=["X", "Y"], material="sand", density=[2.0, math.nan])
    result = sandflux.measure(
        FILES / "two.tif", toe=frame, name_field="bin", density=1.5, date=datetime.date(2026, 3, 31)
    )
    described = [(pile["name"], pile["material"], pile["density"]) for pile in result.piles]
    assert described == [("7", "sand", 2.0), ("3", "sand", 1.5)]
    assert result.summary["date"] == "2026-03-31"
    for toe in (frame.geometry, frame.geometry.values):
        assert net(sandflux.measure(FILES / "two.tif", toe=toe)) == pytest.approx(net(result))


def test_each_survey_is_read_in_its_own_way_and_aligned() -> None:
    scales: Any = {"height_scale": 0.3048, "base_height_scale": 1}
    with pytest.warns(sandflux.SandfluxWarning, match="offset"):
        sandflux.measure(FILES / "feet.tif", FILES / "drift.tif", **scales)
    aligned = sandflux.measure(FILES / "feet.tif", FILES / "drift.tif", align=True, **scales)
    assert net(aligned) == pytest.approx(CONE, rel=0.01)
    assert aligned.summary["offset"]["up"] == pytest.approx(0.06, abs=1e-3)


def test_results_are_on_the_cells_of_the_finer_survey() -> None:
    result = sandflux.measure(opened("coarse.tif"), opened("windrow.tif"))
    assert result.thickness.shape == (600, 1000)
    assert np.nansum(result.thickness) * abs(result.transform.a) ** 2 == pytest.approx(
        -224.1, rel=0.01
    )
