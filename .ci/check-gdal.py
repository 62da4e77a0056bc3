#!/usr/bin/python3
"""Pours on rasters that GDAL writes, and has GDAL read the results.

Usage: .ci/check-gdal.py PATH/TO/sandflux [SEED]
Needs Debian's gdal-bin, and the system's Python with python3-gdal and python3-numpy.
"""

import json
import os
import random
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal, osr  # type: ignore[import-not-found, import-untyped, unused-ignore]

SANDFLUX = str(Path(sys.argv[1]).resolve())
SEED = int(sys.argv[2]) if len(sys.argv) > 2 else 1
SITES = Path(__file__).resolve().parent.parent / "tests/sites"
COMBINATIONS = 48
COLUMNS, ROWS = 45, 37
CORNER = (664_692.0, 4_895_874.0)
SURVEY_FOOT = 1200 / 3937


def ground() -> Any:
    """Heights from 90 to 98, with no symmetry."""
    rows, columns = np.mgrid[:ROWS, :COLUMNS]
    return 91 + 0.1 * columns + 0.03 * rows + np.sin(rows / 5)


def gap() -> Any:
    """A corner that fills a tile of 16 by 16, and one more cell."""
    cells = np.zeros((ROWS, COLUMNS), bool)
    cells[:16, :16] = cells[30, 40] = True
    return cells


def source(values: Any, system: str, transform: tuple[float, ...] | None = None, bands: int = 1) -> Any:
    dataset = gdal.GetDriverByName("MEM").Create("", COLUMNS, ROWS, bands, gdal.GDT_Float64)
    dataset.SetGeoTransform(transform or (CORNER[0], 2, 0, CORNER[1], 0, -2))
    reference = osr.SpatialReference()
    reference.SetFromUserInput(system)
    dataset.SetSpatialRef(reference)
    dataset.GetRasterBand(1).WriteArray(values)
    return dataset


def mask(dataset: Any, how: str) -> None:
    """Marks the gap with NODATA, a mask, or the last band as alpha."""
    band, shown = dataset.GetRasterBand(1), np.where(gap(), 0, 255)
    if how == "nodata":
        band.WriteArray(np.where(gap(), 7, band.ReadAsArray()))
        band.SetNoDataValue(7)
    elif how == "alpha":
        dataset.GetRasterBand(dataset.RasterCount).WriteArray(shown)
        dataset.GetRasterBand(dataset.RasterCount).SetColorInterpretation(gdal.GCI_AlphaBand)
    elif how in ("inner", "outer"):
        band.WriteArray(np.where(gap(), 0, band.ReadAsArray()))
        dataset.CreateMaskBand(gdal.GMF_PER_DATASET)
        band.GetMaskBand().WriteArray(shown)
    gdal.SetConfigOption("GDAL_TIFF_INTERNAL_MASK", "YES" if how == "inner" else "NO")


def save(dataset: Any, name: str, options: str = "") -> str:
    for file in Path().glob(f"{Path(name).stem}.*"):
        file.unlink()
    gdal.Translate(name, dataset, options=options)
    return name


def heights(file: str) -> Any:
    """What GDAL reads, with NaN where its mask, NODATA or alpha band hides a cell."""
    dataset = gdal.Open(file)
    band = dataset.GetRasterBand(1)
    shown = band.GetMaskBand().ReadAsArray() > 0
    if dataset.RasterCount == 2:
        shown &= dataset.GetRasterBand(2).ReadAsArray() > 0
    values = band.ReadAsArray().astype(float) * (band.GetScale() or 1) + (band.GetOffset() or 0)
    return np.where(shown, values, np.nan)


def pour(file: str, volume: float = 20) -> subprocess.CompletedProcess[str]:
    dataset = gdal.Open(file)
    x, y = gdal.ApplyGeoTransform(dataset.GetGeoTransform(), 0.61 * dataset.RasterXSize, 0.58 * dataset.RasterYSize)
    flags = f"--at {x},{y} --volume {volume} --angle 34 --out out"
    return subprocess.run([SANDFLUX, "pour", file, *flags.split()], capture_output=True, text=True, check=False)


def summary() -> Any:
    return json.loads(Path("out/summary.json").read_text())


def flat(system: Any) -> list[str]:
    """A coordinate system without its vertical part."""
    return [term for term in (system.ExportToProj4() if system else "").split() if not re.match(r"\+(v|geoid)", term)]


def read_by_sandflux(file: str) -> Any:
    """The ground under a pour, from its rasters, once they are seen to lie where the input does."""
    ending = pour(file)
    assert ending.returncode == 0, ending.stderr
    results = [f"out/{name}{Path(file).suffix}" for name in ("thickness", "surface")]
    transform = gdal.Open(file).GetGeoTransform()
    for result in results:
        assert np.allclose(gdal.Open(result).GetGeoTransform(), transform, rtol=0, atol=1e-8)
        ours, theirs = (gdal.Open(name).GetSpatialRef() for name in (result, file))
        assert flat(ours) == flat(theirs), (flat(ours), flat(theirs))
    thickness, surface = map(heights, results)
    kept = summary()["volume"]["kept"]
    assert abs(np.nansum(thickness) * abs(transform[1] * transform[5]) - kept) < 1e-9 * kept
    return surface - thickness


def agree(file: str, factor: float = 1) -> None:
    np.testing.assert_allclose(read_by_sandflux(file), factor * heights(file), rtol=0, atol=1e-9)


def combination(choose: random.Random) -> None:
    kind = choose.choice(["Byte", "Int16", "UInt16", "Int32", "UInt32", "Int64", "Float32", "Float64"])
    missing = choose.choice(["none", "nodata", "inner", "outer", "alpha"])
    codec = choose.choice(["NONE", "LZW", "LZW", "DEFLATE", "ZSTD", "PACKBITS"])
    system = choose.choice(["EPSG:26918", "EPSG:26918+5703"])
    scale, offset = choose.choice([(1.0, 0.0), (0.04, 88.0), (0.5, 20.0)])
    options = {
        "COMPRESS": codec,
        "ENDIANNESS": choose.choice(["LITTLE", "BIG"]),
        "BIGTIFF": choose.choice(["YES", "NO"]),
        "SPARSE_OK": choose.choice(["YES", "NO"]),
        "INTERLEAVE": choose.choice(["PIXEL", "BAND"]),
        "BLOCKYSIZE": choose.choice(["16", "32", "48"]),
        # The second profile leaves the scale and NODATA to the .aux.xml, and the third the place too.
        "PROFILE": choose.choice(["GDALGeoTIFF", "GDALGeoTIFF", "GeoTIFF", "BASELINE"]),
    }
    if choose.random() < 0.6:
        options |= {"TILED": "YES", "BLOCKXSIZE": choose.choice(["16", "32", "128"])}
    if codec in ("LZW", "DEFLATE", "ZSTD"):
        # Some versions of libtiff cannot read back their own floats with this predictor in big-endian files.
        floats = kind.startswith("Float") and options["ENDIANNESS"] == "LITTLE"
        options["PREDICTOR"] = choose.choice("123" if floats else "12")
    if missing == "alpha":
        options["ALPHA"] = "YES"
    dataset = source((ground() - offset) / scale, system, bands=1 + (missing == "alpha"))
    mask(dataset, missing)
    dataset.GetRasterBand(1).SetScale(scale)
    dataset.GetRasterBand(1).SetOffset(offset)
    dataset.SetMetadataItem("AREA_OR_POINT", choose.choice(["Area", "Point"]))
    flags = f"-ot {kind} " + " ".join(f"-co {key}={value}" for key, value in options.items())
    try:
        agree(save(dataset, "site.tif", flags))
    except AssertionError as error:
        raise AssertionError(f"{flags}, {missing}, {system}, scale {scale}") from error


def encodings() -> None:
    choose = random.Random(SEED)
    for _ in range(COMBINATIONS):
        combination(choose)
    dataset = source(ground(), "EPSG:26918")
    mask(dataset, "nodata")
    for options in ("-of COG -co COMPRESS=ZSTD", "-ot UInt16 -co NBITS=12", "-ot Float32 -co NBITS=16"):
        agree(save(dataset, "site.tif", options))
    agree(save(dataset, "site.asc", "-of AAIGrid -a_scale 0.5 -a_offset 3"))
    agree(save(source(ground(), "EPSG:26918", (CORNER[0], 2, 0, CORNER[1], 0, 3)), "site.tif"))
    agree(str(SITES / "lzw-tiles.tif"))
    # Tiles that a sparse file leaves out are zeros, if it has no NODATA.
    tiles = "-co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=16 -co SPARSE_OK=YES"
    agree(save(source(np.where(gap(), 0, ground()), "EPSG:26918"), "site.tif", tiles))
    assert any("zero" in warning for warning in summary()["warnings"])
    print(f"GDAL agrees on {COMBINATIONS + 7} encodings")


def units() -> None:
    systems = {
        "EPSG:5646": (SURVEY_FOOT, 1.0),
        "EPSG:5646+6360": (SURVEY_FOOT, 1.0),
        "EPSG:26918+6360": (1.0, SURVEY_FOOT),
        "EPSG:26918+8228": (1.0, 0.3048),
        "EPSG:5646+5703": (SURVEY_FOOT, 1 / SURVEY_FOOT),
        "+proj=utm +zone=18 +datum=NAD83 +units=ft": (0.3048, 1.0),
    }
    for system, (metres, factor) in systems.items():
        dataset = source(ground(), system, (1.6e6 if metres < 1 else CORNER[0], 2, 0, 5e5, 0, -2))
        for name, options in [("site.tif", "-co GEOTIFF_VERSION=1.1"), ("site.asc", "-of AAIGrid")]:
            agree(save(dataset, name, options), factor)
            assert abs(summary()["terrain"]["metres"] - metres) < 1e-12, system
            # The surface is the terrain of a later pour, whose heights must not be converted again.
            for file in Path("out").glob("surface.*"):
                file.replace(file.name)
            agree(f"surface{Path(name).suffix}")
    print(f"Units are right in {len(systems)} systems")


def stretch(system: str, longitude: float, latitude: float) -> tuple[tuple[float, float], list[float]]:
    """A place on the map, and PROJ's scale that is farthest from 1 there. An equal-area map has two."""
    plane = osr.SpatialReference()
    plane.SetFromUserInput(system)
    plane.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    local = osr.SpatialReference()
    local.SetFromUserInput(f"+proj=aeqd +lon_0={longitude} +lat_0={latitude} +datum=WGS84")
    places = np.array(osr.CoordinateTransformation(local, plane).TransformPoints([(0, 0), (9, 0), (0, 9)]))[:, :2]
    scales = np.linalg.svd((places[1:] - places[0]) * plane.GetLinearUnits() / 9)[1]
    sizes = np.abs(np.log(scales))
    return (places[0, 0], places[0, 1]), list(scales[sizes > sizes.max() - 1e-3])


def projections() -> None:
    places = [
        ("EPSG:3857", 20, 3),
        ("EPSG:3395", 20, 52),
        ("EPSG:3035", -16, 28),
        ("EPSG:5070", -81, 26),
        ("EPSG:3031", 40, -85),
        ("EPSG:2263", -80, 51),
        ("EPSG:32633", 30, 10),
        ("EPSG:4087", 10, 45),
        ("EPSG:6933", 10, 60),
        ("EPSG:2056", 8, 55),
        ("EPSG:27572", 2, 36),
        ("ESRI:54008", 100, 40),
        ("ESRI:102003", -110, 48),
        ("+proj=merc +lat_ts=40 +datum=WGS84 +units=us-ft", -90, 47),
    ]
    for system, longitude, latitude in places:
        (x, y), expected = stretch(system, longitude, latitude)
        dataset = source(ground(), system, (x - COLUMNS, 2, 0, y + ROWS, 0, -2))
        for name, options in [("site.tif", ""), ("site.asc", "-of AAIGrid")]:
            ending = pour(save(dataset, name, options))
            told = re.search(r"stretches lengths ([\d.]+) times", ending.stderr)
            assert told and min(abs(float(told[1]) - scale) for scale in expected) < 1e-3, (system, name, ending.stderr)
            assert ending.returncode == (2 if abs(float(told[1]) - 1) > 0.1 else 0), (system, ending.stderr)
    print(f"PROJ agrees on the stretch of {len(places)} projections")


def follow(file: str, cause: str, factor: float = 1) -> None:
    """Runs the command that a refusal advises. Its terrain must have the heights and the gap."""
    refusal = pour(file)
    assert refusal.returncode == 2 and cause in refusal.stderr, refusal.stderr
    command = shlex.split(next(part for part in refusal.stderr.split("`") if part.startswith("gdal")))
    Path(command[-1]).unlink(missing_ok=True)
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, env=os.environ | {"GDAL_TIFF_INTERNAL_MASK": "YES"})
    found, expected = read_by_sandflux(command[-1]), factor * ground()[~gap()]
    for statistic in (np.nanmin, np.nanmean, np.nanmax):
        assert abs(statistic(found) - statistic(expected)) < 0.15, (command, statistic(found), statistic(expected))
    assert not any("unit" in warning or "NODATA" in warning for warning in summary()["warnings"]), command


def advice() -> None:
    degrees, mercator = (-72.9, 2.5e-5, 0, 44.1, 0, -1.8e-5), (CORNER[0], 2.6, 0, CORNER[1], 0, -2.6)
    turned, counts = (CORNER[0], 1.9, 0.6, CORNER[1], 0.6, -1.9), "-ot UInt16 -a_scale 0.01 -a_offset 50"
    cases = [
        ("degrees", "EPSG:4326", degrees, "outer", counts, 1.0),
        ("degrees", "EPSG:4269+6360", degrees, "nodata", "", SURVEY_FOOT),
        ("stretches", "EPSG:3857", mercator, "inner", counts, 1.0),
        ("stretches", "EPSG:3395+8228", mercator, "alpha", "-co ALPHA=YES", 0.3048),
        ("stretches", "+proj=merc +datum=WGS84 +units=ft", (0, 6, 0, 2e7, 0, -6), "nodata", "", 0.3048),
        ("rotated", "EPSG:26918+6360", turned, "inner", counts, SURVEY_FOOT),
        ("rotated", "EPSG:26918", turned, "outer", "", 1.0),
        ("LERC", "EPSG:26918+6360", None, "outer", f"{counts} -co COMPRESS=LERC", SURVEY_FOOT),
        ("LZMA", "EPSG:26918", None, "inner", "-co COMPRESS=LZMA", 1.0),
        ("Surfer", "EPSG:26918", None, "nodata", "-of GSAG", 1.0),
        ("Surfer", "EPSG:26918", None, "nodata", "-of GSBG -ot Float32", 1.0),
        ("Surfer", "EPSG:26918", None, "nodata", "-of GS7BG", 1.0),
        ("IMG", "EPSG:26918", None, "nodata", "-of HFA", 1.0),
        ("GeoPackage", "EPSG:26918", None, "nodata", "-of GPKG -ot Float32", 1.0),
    ]
    for cause, system, transform, missing, options, factor in cases:
        values = 100 * (ground() - 50) if counts in options else ground()
        dataset = source(values, system, transform, 1 + (missing == "alpha"))
        mask(dataset, missing)
        name = {"Surfer": "it's.grd", "IMG": "site.img", "GeoPackage": "site.gpkg"}.get(cause, "site.tif")
        follow(save(dataset, name, options), cause, factor)
    rows = (" ".join(map(str, row)) for row in np.where(gap(), -1, ground()))
    header = f"north: {2 * ROWS}\nsouth: 0\neast: {2 * COLUMNS}\nwest: 0\nrows: {ROWS}\ncols: {COLUMNS}\nnull: -1\n"
    Path("grass.txt").write_text(header + "\n".join(rows) + "\n")
    follow("grass.txt", "GRASS")
    dataset = source(ground(), "EPSG:26918", bands=4)
    mask(dataset, "alpha")
    dataset.GetRasterBand(1).WriteArray(np.where(gap(), 0, ground()))
    follow(save(dataset, "site.tif", "-ot Float32 -co PHOTOMETRIC=RGB -co ALPHA=YES"), "4 bands")
    print(f"The advised commands give the right terrain in {len(cases) + 2} cases")


if __name__ == "__main__":
    gdal.UseExceptions()
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    gdal.SetConfigOption("AAIGRID_DATATYPE", "Float64")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        encodings()
        units()
        projections()
        advice()
