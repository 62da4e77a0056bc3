//! Meshes and solutions with known values, and small helpers.

use std::collections::BTreeMap;

use sandflux_mesh::{Mesh, Point};
use sandflux_report::{Panel, Report};
use sandflux_scheme::{Location, Solution};

/// A square of side 2 about a centre, as `2·count²` triangles, less those in `hole`.
pub fn square(centre: Point, count: u32, hole: impl Fn(Point) -> bool) -> Mesh {
    let at = |i: u32, j: u32| {
        let [x, y] = [i, j].map(|index| 2.0 * f64::from(index) / f64::from(count) - 1.0);
        [centre[0] + x, centre[1] + y]
    };
    let mut numbers = vec![None; ((count + 1) * (count + 1)) as usize];
    let (mut points, mut cells) = (Vec::new(), Vec::new());
    for (i, j) in (0..count).flat_map(|j| (0..count).map(move |i| (i, j))) {
        if !hole(at(i, j)) {
            for (i, j) in [(i, j), (i + 1, j), (i, j + 1), (i + 1, j), (i, j + 1), (i + 1, j + 1)] {
                cells.push(*numbers[(j * (count + 1) + i) as usize].get_or_insert_with(|| {
                    points.push(at(i, j));
                    points.len() as u32 - 1
                }));
            }
        }
    }
    Mesh::new(2, points, cells).unwrap()
}

pub fn whole(count: u32) -> Mesh {
    square([0.0; 2], count, |_| false)
}

/// The interval (−1, 1), with its cells numbered from the right.
pub fn interval(count: u32) -> Mesh {
    let points = (0..=count).map(|i| [1.0 - 2.0 * f64::from(i) / f64::from(count), 0.0]).collect();
    Mesh::new(1, points, (0..count).flat_map(|i| [i, i + 1]).collect()).unwrap()
}

pub fn solution(
    mesh: &Mesh,
    location: Location,
    support: impl Fn(Point) -> f64,
    thickness: impl Fn(Point) -> f64,
    flux: impl Fn(Point) -> Point,
) -> Solution {
    let places = || (0..location.count(mesh)).map(|index| location.position(mesh, index));
    let flux = mesh.cells().iter().map(|&vertex| flux(mesh.points()[vertex as usize])).collect();
    Solution::new(
        location,
        places().map(support).collect(),
        places().map(thickness).collect(),
        flux,
    )
}

pub fn dialect() -> ron::Options {
    ron::Options::default().with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME)
}

pub fn panel(text: &str) -> Panel {
    dialect().from_str(text).unwrap()
}

/// The files of a report, as text.
pub fn files(report: Report) -> BTreeMap<String, String> {
    let text = |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).into_owned();
    let files = report.into_files().into_iter();
    files.map(|(path, bytes)| (path.to_str().unwrap().to_owned(), text(bytes))).collect()
}

pub fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    text.split_once(start).unwrap().1.split_once(end).unwrap().0
}
