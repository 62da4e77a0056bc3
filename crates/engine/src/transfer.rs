//! Reads the fields of one run at the points of another's mesh.

use sandflux_mesh::Locator;
use sandflux_scheme::{Location, Mesh, Point};
use sandflux_spaces::quadrature::{Node, position};

/// From the mesh that has some fields to the mesh that wants them.
pub struct Transfer<'a> {
    from: &'a Mesh,
    to: &'a Mesh,
    /// There is none if the two are the same.
    locator: Option<Locator<'a>>,
}

impl<'a> Transfer<'a> {
    /// Between these meshes, which cover about the same ground.
    pub fn new(from: &'a Mesh, to: &'a Mesh) -> Self {
        Self { from, to, locator: (from != to).then(|| Locator::new(from)) }
    }

    /// The place in the fields' mesh that is nearest to one in the other. Each is a cell, and
    /// barycentric coordinates in it.
    pub fn find(&self, cell: usize, at: [f64; 3]) -> (usize, [f64; 3]) {
        self.locator
            .as_ref()
            .map_or((cell, at), |locator| locator.nearest(position(self.to, cell, at)))
    }

    /// A field at a place that was found. Between two meshes, one that is constant on cells is
    /// given a slope on each, or its own steps would pass for an error.
    pub fn value(&self, location: Location, values: &[f64], (cell, at): (usize, [f64; 3])) -> f64 {
        match (&self.locator, location) {
            (Some(_), Location::Cell) => {
                reconstruct(self.from, values, cell, position(self.from, cell, at))
            }
            _ => location.evaluate(self.from, values, cell, at),
        }
    }
}

/// W_σ + g·(x − x_σ), where g is the least gradient that minimizes
/// Σ (W_σ + g·(x_σ′ − x_σ) − W_σ′)² over the neighbours σ′ of the cell σ.
fn reconstruct(mesh: &Mesh, values: &[f64], cell: usize, point: Point) -> f64 {
    let centre = mesh.centre(cell);
    let offset = |p: Point| [p[0] - centre[0], p[1] - centre[1]];
    let [mut xx, mut xy, mut yy, mut xw, mut yw] = [0.0; 5];
    for other in mesh.cell_facets(cell).iter().filter_map(|&f| mesh.across(cell, f as usize)) {
        let ([x, y], rise) = (offset(mesh.centre(other)), values[other] - values[cell]);
        (xx, xy, yy) = (xx + x * x, xy + x * y, yy + y * y);
        (xw, yw) = (xw + x * rise, yw + y * rise);
    }
    // The ridge settles the direction in which no neighbour lies.
    let ridge = 1e-6 * (xx + yy);
    (xx, yy) = (xx + ridge, yy + ridge);
    let [x, y] = offset(point);
    let rise = (x * (yy * xw - xy * yw) + y * (xx * yw - xy * xw)) / (xx * yy - xy * xy);
    values[cell] + if rise.is_finite() { rise } else { 0.0 }
}

/// Where a space has its values within a cell, with equal weights.
pub fn nodes(mesh: &Mesh, location: Location) -> Vec<Node> {
    let (corners, share) = (mesh.corners(), 1.0 / mesh.corners() as f64);
    let at = |corner: usize, own: f64| {
        let other = (1.0 - own) / mesh.dim() as f64;
        [0, 1, 2].map(|k| {
            if k == corner {
                own
            } else if k < corners {
                other
            } else {
                0.0
            }
        })
    };
    match location {
        Location::Vertex => (0..corners).map(|corner| (at(corner, 1.0), share)).collect(),
        Location::Facet => (0..corners).map(|corner| (at(corner, 0.0), share)).collect(),
        _ => vec![(at(0, share), 1.0)],
    }
}
