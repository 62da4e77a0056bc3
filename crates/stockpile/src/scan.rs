//! The cells inside a ring, the ground along a line, and triangles through some rings.
//!
//! All points are measured from the grid's origin.

use std::ops::Range;

use sandflux_mesh::Point;
use sandflux_mesh::plane::{along, cross, distance, minus};
use sandflux_raster::{Grid, Raster};
use sandflux_scheme_march::shares_on;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation, mitigate_underflow};

/// A point and an elevation there.
pub(crate) type Spot = (Point, f64);

/// The centre of a cell.
#[inline]
pub(crate) fn centre(grid: &Grid, cell: usize) -> Point {
    Grid { origin: [0.0; 2], ..*grid }.centre(cell)
}

/// The runs of cells whose centres lie inside an odd number of some rings, which end where they start.
pub(crate) fn inside(grid: &Grid, rings: &[impl AsRef<[Point]>]) -> Vec<Range<usize>> {
    let first = |k: usize, x: f64| ((x / grid.cell[k] - 0.5).ceil() as usize).min(grid.size[k]);
    let mut crossings = Vec::new();
    for side in rings.iter().flat_map(|ring| ring.as_ref().windows(2)) {
        let [a, b] = if side[0][1] < side[1][1] { [side[0], side[1]] } else { [side[1], side[0]] };
        for row in first(1, a[1])..first(1, b[1]) {
            let share = ((row as f64 + 0.5) * grid.cell[1] - a[1]) / (b[1] - a[1]);
            crossings.push(row * grid.size[0] + first(0, along(a, b, share)[0]));
        }
    }
    crossings.sort_unstable();
    crossings
        .as_chunks()
        .0
        .iter()
        .filter(|[from, to]| from < to)
        .map(|&[from, to]| from..to)
        .collect()
}

/// Hears of points along a line that are about a cell apart: each one's side, its share of that,
/// and its place with the ground there. `None` is a gap, where there is no ground.
///
/// The ground is bilinear, but within `slope` of that at the centre of the cell that holds the
/// point, so a point beside a wall is on the floor or on the wall.
pub(crate) fn walk(
    ground: &Raster,
    line: &[Point],
    slope: f64,
    mut visit: impl FnMut(Option<(usize, f64, Spot)>),
) {
    let (grid, mut last) = (ground.grid(), None);
    for side in 0..line.len().saturating_sub(1).max(1) {
        let ends = [line[side], line[(side + 1).min(line.len() - 1)]];
        let shares = Vec::from_iter(shares_on(grid, ends, grid.cell[0].min(grid.cell[1])));
        if shares.first() != Some(&0.0) {
            visit(None);
        }
        for &share in &shares {
            let at = if share == 1.0 { ends[1] } else { along(ends[0], ends[1], share) };
            if last.replace(at) != Some(at) {
                visit(height(ground, at, slope).map(|z| (side, share, (at, z))));
            }
        }
        if shares.last() != Some(&1.0) {
            visit(None);
        }
    }
}

/// The unbroken stretches of that [`walk`].
pub(crate) fn trace(ground: &Raster, line: &[Point], slope: f64) -> Vec<Vec<Spot>> {
    let mut stretches = vec![Vec::new()];
    walk(ground, line, slope, |found| match found {
        Some((.., spot)) => stretches.last_mut().expect("one is always open").push(spot),
        None => stretches.push(Vec::new()),
    });
    stretches.retain(|stretch| !stretch.is_empty());
    stretches
}

pub(crate) fn height(ground: &Raster, at: Point, slope: f64) -> Option<f64> {
    let (grid, steps) = (ground.grid(), [0, 1].map(|k| at[k] / ground.grid().cell[k]));
    Grid::cells_at(steps).find_map(|cell| {
        let (own, z) = (ground.get(cell)?, ground.continued(cell, steps)?);
        let most = slope * distance(at, centre(grid, grid.index(cell)?));
        Some(z.min(own + most).max(own - most))
    })
}

/// Hears of each cell in the convex hull of some lines: the elevation of their constrained Delaunay
/// triangulation at its centre, and the slope there.
pub(crate) fn drape(grid: &Grid, lines: &[Vec<Spot>], mut visit: impl FnMut(usize, f64, f64)) {
    let (mut vertices, mut edges) = (Vec::new(), Vec::new());
    for line in lines {
        edges.extend((1..line.len()).map(|k| [k - 1, k].map(|k| vertices.len() + k)));
        let vertex = |&([x, y], z): &Spot| Vertex(mitigate_underflow(Point2::new(x, y)), z);
        vertices.extend(line.iter().map(vertex));
    }
    let network =
        ConstrainedDelaunayTriangulation::<Vertex>::try_bulk_load_cdt(vertices, edges, |_| ())
            .expect("places have been checked to be finite");
    for face in network.inner_faces() {
        let corners = face.vertices().map(|v| ([v.data().0.x, v.data().0.y], v.data().1));
        let [(a, za), (b, zb), (c, zc)] = corners;
        let (u, v) = (minus(b, a), minus(c, a));
        let [x, y] = [(zb - za) * v[1] - (zc - za) * u[1], (zc - za) * u[0] - (zb - za) * v[0]]
            .map(|part| part / cross(u, v));
        let (low, high, slope) = (za.min(zb).min(zc), za.max(zb).max(zc), x.hypot(y));
        for cell in inside(grid, &[[a, b, c, a]]).into_iter().flatten() {
            // The bounds matter only on a sliver, whose gradient is mostly rounding.
            let arm = minus(centre(grid, cell), a);
            visit(cell, (za + x * arm[0] + y * arm[1]).max(low).min(high), slope);
        }
    }
}

struct Vertex(Point2<f64>, f64);

impl spade::HasPosition for Vertex {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        self.0
    }
}
