#!/usr/bin/env python3
"""Pours on LAS, LAZ and DXF files from laspy and ezdxf, and reads our DXF and LandXML back.

Usage: .ci/check-trade.py PATH/TO/sandflux [--large]
Needs Python's ezdxf, laspy, lazrs and numpy, and GDAL's ogrinfo. With --large it pours on ten
million lidar points instead, which must take under a minute and 4 GiB.
"""

import json
import math
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import laspy  # type: ignore[import-untyped, unused-ignore]
import numpy as np
from ezdxf.filemanagement import new, readfile
from ezdxf.math import OCS, Vec3
from ezdxf.render.mesh import MeshBuilder

SANDFLUX = str(Path(sys.argv[1]).resolve())
CORNER = np.array([1_000_000.0, 200_000.0])
TILT = np.array([0.2, -0.1])
SLOPE = math.tan(math.radians(34))
FEET = 'LOCAL_CS["Site",UNIT["foot",0.3048]]'


def plane(places: Any) -> Any:
    return 300 + (places - CORNER) @ TILT


def pour(file: str, at: Any, height: float, flags: str = "") -> Any:
    """Pours the volume of a cone this high on the tilted plane, and checks where its top comes."""
    volume = math.pi * SLOPE * height**3 / (3 * (SLOPE**2 - TILT @ TILT) ** 1.5)
    x, y = CORNER + at
    command = f"pour {file} --at {x},{y} --volume {volume} --angle 34 --out out {flags}"
    ending = subprocess.run([SANDFLUX, *command.split()], capture_output=True, text=True, check=False)
    assert ending.returncode == 0, ending.stderr
    summary = json.loads(Path("out/summary.json").read_text())
    top = summary["pile"]["peak_elevation"] - plane(CORNER + at)
    assert abs(top / height - 1) < 0.03 and not summary["warnings"], (file, top, summary["warnings"])
    return summary


def cloud(file: str, version: str, point_format: int, count: int, side: float, trees: float) -> int:
    """Writes ground among trees and withheld blunders, and returns how many points are ground."""
    header = laspy.LasHeader(version=version, point_format=point_format)
    header.scales, header.offsets = np.full(3, 0.001), np.array([*CORNER, 0])
    if point_format in (3, 7):
        header.add_extra_dim(laspy.ExtraBytesParams("echo", "u2"))
    if point_format >= 6:
        header.vlrs.append(laspy.VLR("LASF_Projection", 2112, record_data=FEET.encode() + b"\0"))
    else:
        keys = np.array([1, 1, 0, 2, 1024, 0, 1, 1, 3072, 0, 1, 2263], "<u2")
        header.vlrs.append(laspy.VLR("LASF_Projection", 34735, record_data=keys.tobytes()))
    choose, points = np.random.default_rng(point_format), laspy.LasData(header)
    places = CORNER + side * choose.random((count, 2))
    tree, withheld = choose.random((2, count)) < [[trees], [trees / 10]]
    points.x, points.y = places[:, 0], places[:, 1]
    points.z = plane(places) + 12 * (tree | withheld)
    points.classification, points.withheld = np.where(tree, 5, 2), withheld
    points.write(file)
    return int((~tree & ~withheld).sum())


def lidar() -> None:
    kinds = [("1.1", 0, "las"), ("1.2", 1, "laz"), ("1.2", 3, "laz"), ("1.3", 2, "las"), ("1.3", 5, "laz")]
    kinds += [("1.4", 6, "las"), ("1.4", 6, "laz"), ("1.4", 7, "laz"), ("1.4", 10, "laz")]
    for version, point_format, extension in kinds:
        # A chunk of a LAZ file has 50,000 points.
        ground = cloud(f"site.{extension}", version, point_format, 60_000, 40, 0.9)
        read = pour(f"site.{extension}", np.array([23, 18]), 6, "--h 0.5")["terrain"]
        assert f" {ground} of its 60000 " in read["format"] and read["unit"] == "ft", read
    print(f"{len(kinds)} kinds of LAS and LAZ give the ground")


def drawings() -> None:
    corners = [CORNER + place for place in ([0, 0], [0, 40], [40, 0], [40, 40])]
    mesh = MeshBuilder()
    mesh.add_mesh(vertices=[(*place, plane(place)) for place in corners], faces=[(0, 2, 3), (0, 3, 1)])
    for kind in ("3dfaces", "polyface", "mesh", "polymesh"):
        drawing = new("R2018", units=2)
        space = drawing.modelspace()
        space.add_line((0, 0), (1, 1))
        if kind == "polymesh":
            grid = space.add_polymesh((2, 2))
            for index, vertex in enumerate(mesh.vertices):
                grid.set_mesh_vertex(divmod(index, 2), vertex)
        else:
            getattr(mesh, f"render_{kind}")(space)
        drawing.saveas("site.dxf")
        assert pour("site.dxf", np.array([23, 18]), 6, "--h 0.5")["terrain"]["unit"] == "ft"
    print("ezdxf's four kinds of faces give the ground")


def linework() -> None:
    """A plane from each kind of line and from blocks, most of them in their own coordinates."""
    normal = Vec3(*-TILT, 1).normalize()
    tilted, middle = OCS(normal), CORNER + 20
    centre = Vec3(*middle, plane(middle))
    local = tilted.from_wcs(centre)
    offsets = [(-25, -25), (25, -25), (25, 25), (-25, 25)]
    corners = [Vec3(*middle + offset, plane(middle + offset)) for offset in offsets]
    flat = [(local.x + x, local.y + y, 0.3) for x, y in offsets]

    def nested(space: Any) -> None:
        space.doc.blocks.new("inner", base_point=(1, 2, 3)).add_circle((1, 2, 3), 15)
        space.doc.blocks["inner"].add_circle((1, 2, 3.000_01), 14)
        space.doc.blocks.new("outer").add_blockref("inner", (0, 0), {"rotation": 40}).set_scale(-2)
        space.add_blockref("outer", local, {"extrusion": normal})

    def shots(space: Any) -> None:
        space.doc.blocks.new("shot").add_circle((0, 0), 0.2)
        for corner in corners:
            space.add_blockref("shot", tilted.from_wcs(corner), {"extrusion": normal})

    own = {"extrusion": normal}
    kinds: list[Callable[[Any], Any]] = [
        lambda space: space.add_lwpolyline(flat, "xyb", close=True, dxfattribs={**own, "elevation": local.z}),
        lambda space: space.add_polyline2d(flat, "xyb", dxfattribs={**own, "elevation": (0, 0, local.z)}),
        lambda space: space.add_polyline3d(corners),
        lambda space: space.add_arc(local, 30, 100, 80, dxfattribs=own),
        lambda space: space.add_ellipse(centre, corners[0] - centre, 0.7, dxfattribs=own),
        lambda space: space.add_cad_spline_control_frame([*corners, corners[0]]),
        nested,
        shots,
    ]
    for draw in kinds:
        drawing = new("R2000", units=2)
        drawing.encoding = "cp1251"
        draw(drawing.modelspace())
        for entity in drawing.modelspace():
            entity.dxf.layer = "Рельеф"
        drawing.modelspace().add_text("Plan", dxfattribs={"insert": tuple(middle)})
        drawing.saveas("lines.dxf")
        assert "Рельеф" in pour("lines.dxf", np.array([23, 18]), 6)["terrain"]["format"]
    print(f"{len(kinds)} kinds of ezdxf's lines and blocks give the ground")


def check_mound(faces: Any, toe: Any, summary: Any) -> None:
    """The faces must hold the pile's volume over the plane, and the toe must go round them on it."""
    sides = faces[:, 1:, :2] - faces[:, :1, :2]
    areas = np.linalg.det(sides) / 2
    volume = areas @ (faces[..., 2] - plane(faces[..., :2])).mean(axis=1)
    assert areas.min() > 0 and abs(volume / summary["volume"]["kept"] - 1) < 0.01, volume
    x, y = (toe[:, :2] - CORNER).T
    assert abs((x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2 / areas.sum() - 1) < 1e-6
    assert np.abs(toe[:, 2] - plane(toe[:, :2])).max() < 0.02 * summary["pile"]["peak_thickness"]


def exports() -> None:
    summary = pour("site.dxf", np.array([23, 18]), 6, "--h 0.5 --export landxml,dxf")
    drawing: Any = readfile("out/pile.dxf")
    assert not drawing.audit().has_errors and drawing.header["$INSUNITS"] == 2
    faces = np.array([[face[k].xyz for k in range(3)] for face in drawing.modelspace().query("3DFACE")])
    (toe,) = drawing.modelspace().query("POLYLINE[layer=='TOE']")
    assert toe.is_closed and toe.is_3d_polyline
    check_mound(faces, np.array([point.xyz for point in toe.points()]), summary)
    listing = subprocess.run(["ogrinfo", "-so", "-al", "out/pile.dxf"], capture_output=True, text=True, check=True)
    assert f"Feature Count: {len(faces) + 1}\n" in listing.stdout

    def east_first(element: ElementTree.Element) -> Any:
        return np.array((element.text or "").split(), float).reshape(-1, 3)[:, [1, 0, 2]]

    root, names = ElementTree.parse("out/pile.xml"), {"": "http://www.landxml.org/schema/LandXML-1.2"}
    assert root.findall("Units/Imperial[@linearUnit='foot']", names)
    points = {point.attrib["id"]: east_first(point)[0] for point in root.iterfind(".//Pnts/P", names)}
    faces = np.array([[points[k] for k in (face.text or "").split()] for face in root.iterfind(".//Faces/F", names)])
    (line,) = root.iterfind(".//PlanFeature//PntList3D", names)
    check_mound(faces, east_first(line), summary)
    print("ezdxf, GDAL and ElementTree read the pile's surface and toe")


def large() -> None:
    cloud("large.laz", "1.4", 6, 10_000_000, 1000, 0)
    start = time.monotonic()
    pour("large.laz", np.array([480, 510]), 30)
    seconds, usage = time.monotonic() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    gibibytes = usage.ru_maxrss / 2**20
    print(
        f"Ten million points: {seconds:.1f} s ({usage.ru_utime + usage.ru_stime:.1f} s of processor), {gibibytes:.2f} GiB"
    )
    assert seconds < 60 and gibibytes < 4 and Path("out/report.html").exists()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for check in [large] if "--large" in sys.argv else [lidar, drawings, linework, exports]:
            check()
