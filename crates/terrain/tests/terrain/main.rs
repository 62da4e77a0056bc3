//! Terrain meshes against the cells that they cover, and against planes.

mod faults;
mod fitting;
mod meshes;
mod surveys;
mod windows;

use sandflux_formats::Limits;
use sandflux_formats::terrain::{Dem, Grid, Heights};
use sandflux_mesh::Point;
use sandflux_terrain::Terrain;

const ORIGIN: Point = [559_705.25, 4_380_220.5];

/// A grid at map coordinates, whose `height` takes distances from its corner.
fn terrain(
    size: [usize; 2],
    cell: Point,
    h: Option<f64>,
    height: impl Fn(Point) -> f64,
) -> Terrain {
    let raster = Dem::from_fn(Grid { size, origin: ORIGIN, cell }, |p| height(local(p)));
    Terrain::new(Heights::Raster(raster), h, &Limits::default()).unwrap()
}

fn text(rows: impl IntoIterator<Item = [f64; 3]>) -> Terrain {
    let rows = rows
        .into_iter()
        .map(|[x, y, z]| format!("{},{},{z}\n", mapped([x, y])[0], mapped([x, y])[1]));
    read(&rows.collect::<String>())
}

fn read(text: &str) -> Terrain {
    let limits = Limits::default();
    let heights = sandflux_formats::terrain::parse(
        "site".as_ref(),
        text.as_bytes(),
        &Default::default(),
        &Default::default(),
        &limits,
    );
    Terrain::new(heights.unwrap(), None, &limits).unwrap()
}

fn local(p: Point) -> Point {
    [p[0] - ORIGIN[0], p[1] - ORIGIN[1]]
}

fn mapped(p: Point) -> Point {
    [p[0] + ORIGIN[0], p[1] + ORIGIN[1]]
}

fn plane([x, y]: Point) -> f64 {
    300.0 + 0.2 * x - 0.1 * y
}

/// A number in [0, 1) that looks random.
fn noise([x, y]: Point) -> f64 {
    ((12.9898 * x + 78.233 * y).sin() * 43_758.545_3).rem_euclid(1.0)
}
