//! Puts surveyed points on a grid.

use sandflux_formats::Limits;
use sandflux_formats::terrain::{Grid, Raster};
use sandflux_mesh::Point;
use spade::{DelaunayTriangulation, FloatTriangulation, HasPosition, Point2, Triangulation};

use crate::Error;

/// The side of a complete grid of points from which it is taken as a raster.
const RASTER_SIDE: usize = 20;
/// The least number of cells that a sparse survey is divided into.
const LEAST_CELLS: f64 = 40_000.0;

struct Shot([f64; 3]);

impl HasPosition for Shot {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        spade::mitigate_underflow(Point2::new(self.0[0], self.0[1]))
    }
}

/// The raster whose centres the points are, if they form a large and complete regular grid.
pub(crate) fn as_raster(points: &[[f64; 3]]) -> Option<Raster> {
    let axis = |k: usize| {
        let mut lines: Vec<f64> = points.iter().map(|p| p[k]).collect();
        lines.sort_unstable_by(f64::total_cmp);
        lines.dedup();
        let step = (lines.last()? - lines[0]) / (lines.len() - 1) as f64;
        let even =
            (0..).zip(&lines).all(|(n, x)| ((x - lines[0]) / step - f64::from(n)).abs() < 0.01);
        (even && lines.len() >= RASTER_SIDE).then_some((lines.len(), lines[0] - step / 2.0, step))
    };
    let (x, y) = (axis(0)?, axis(1)?);
    if x.0 * y.0 != points.len() {
        return None;
    }
    let grid = Grid { size: [x.0, y.0], origin: [x.1, y.1], cell: [x.2, y.2] };
    let index = |point| {
        let [column, row] = grid.steps(point).map(|steps| steps as usize);
        row * x.0 + column
    };
    let mut values = vec![None; points.len()];
    for &[x, y, z] in points {
        if values.get_mut(index([x, y]))?.replace(z).is_some() {
            return None;
        }
    }
    Some(Raster::from_fn(grid, |centre| values[index(centre)].unwrap_or(f64::NAN)))
}

/// Interpolates at the centres that lie within the points' convex hull. Points at one place are
/// averaged, and a missing height leaves a hole up to its neighbours.
pub(crate) fn interpolate(
    points: &[[f64; 3]],
    h: Option<f64>,
    limits: &Limits,
) -> Result<Raster, Error> {
    let ends =
        |k: usize| points.iter().fold([f64::MAX, f64::MIN], |[a, b], p| [a.min(p[k]), b.max(p[k])]);
    let ([west, east], [south, north]) = (ends(0), ends(1));
    let extent = [east - west, north - south];
    let mut shots: Vec<_> = points.iter().map(|&[x, y, z]| [x - west, y - south, z]).collect();
    shots.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    let mean = |same: &[[f64; 3]]| {
        Shot([
            same[0][0],
            same[0][1],
            same.iter().map(|shot| shot[2]).sum::<f64>() / same.len() as f64,
        ])
    };
    let shots = shots.chunk_by(|a, b| a[..2] == b[..2]).map(mean).collect();
    let network = DelaunayTriangulation::<Shot>::bulk_load(shots)
        .map_err(|_| Error::Survey("the points' coordinates are out of range".into()))?;
    let area: f64 = network.inner_faces().map(|face| face.area()).sum();
    if area <= 1e-4 * (extent[0] * extent[0] + extent[1] * extent[1]) {
        return Err(Error::Survey("the points lie on one line, so they span no ground".into()));
    }
    let cells = match h {
        // A mesh has two triangles to a cell and two more to each side on the outline, and the
        // sides of a convex figure add up to those of its box: 2n + 4·(width + height)·√(n / area).
        Some(h) => {
            let rim = (extent[0] + extent[1]) / area.sqrt();
            ((rim * rim + 1.7 * area / (h * h)).sqrt() - rim).powi(2)
        }
        None => LEAST_CELLS.max(network.num_vertices() as f64),
    };
    let counts = extent.map(|length| (length * (cells / area).sqrt()).round().max(1.0));
    if counts[0] * counts[1] > limits.raster_cells as f64 {
        return Err(Error::Survey(format!(
            "the points need a grid of {:.1e} cells, and the limit is {}; raise h, or raise the limit \
             with `--max-raster-cells`",
            counts[0] * counts[1],
            limits.raster_cells
        )));
    }
    let cell = [0, 1].map(|k| extent[k] / counts[k]);
    let grid = Grid { size: counts.map(|count| count as usize), origin: [west, south], cell };
    let linear = network.barycentric();
    let height = |[x, y]: Point| {
        linear.interpolate(|shot| shot.data().0[2], Shot([x - west, y - south, 0.0]).position())
    };
    let raster = Raster::from_fn(grid, |centre| height(centre).unwrap_or(f64::NAN));
    if raster.values().iter().all(|value| value.is_nan()) {
        return Err(Error::Survey("no cell of the grid lies among points with heights".into()));
    }
    Ok(raster)
}
