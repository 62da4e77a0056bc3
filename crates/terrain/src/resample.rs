//! Takes a field from a mesh to the terrain's grid, keeping its integral.

mod centres;

use sandflux_mesh::{Mesh, Point};

use crate::Terrain;
use crate::blocks::block;

impl Terrain {
    /// Zero on each cell of the grid, and NaN where the terrain has no data.
    fn zeros(&self) -> Vec<f64> {
        self.dem().values().iter().map(|z| if z.is_nan() { *z } else { 0.0 }).collect()
    }

    /// The mean over each cell C of the grid, Σ |σ ∩ C|·v_σ / |C|, of a field that is `value(σ)`
    /// on each triangle σ and zero off the mesh. It is NaN where the terrain has no data.
    pub fn resample(&self, mesh: &Mesh, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let grid = self.dem().grid();
        let mut means = self.zeros();
        let mut shares = Vec::new();
        for triangle in (0..mesh.cell_count()).filter(|&triangle| value(triangle) != 0.0) {
            let corners = [0, 1, 2].map(|corner| grid.steps(mesh.corner(triangle, corner)));
            let [low, high] = bounds(corners).map(|corner| corner.map(|step| step.floor() as i64));
            for cell in block(low, high) {
                if let Some(index) =
                    self.dem().grid().index(cell).filter(|&index| !means[index].is_nan())
                {
                    shares.push((
                        index,
                        overlap(corners.map(|p| [0, 1].map(|k| p[k] - cell[k] as f64))),
                    ));
                }
            }
            // Dividing by the shares' own sum keeps the integral, whatever rounding did to them.
            let total: f64 = shares.iter().map(|&(_, share)| share).sum();
            let amount = value(triangle) * mesh.measure(triangle) / (grid.cell[0] * grid.cell[1]);
            for (index, share) in shares.drain(..).filter(|&(_, share)| share > 0.0) {
                means[index] += amount * share / total;
            }
        }
        means
    }
}

/// The lower left and upper right corners of the box round a triangle.
fn bounds([a, b, c]: [Point; 3]) -> [Point; 2] {
    [[0, 1].map(|k| a[k].min(b[k]).min(c[k])), [0, 1].map(|k| a[k].max(b[k]).max(c[k]))]
}

/// The area of a triangle within the unit square, which is clipped by each side in turn.
fn overlap(triangle: [Point; 3]) -> f64 {
    let mut polygon = triangle.to_vec();
    for (axis, sign, offset) in [(0, 1.0, 0.0), (0, -1.0, 1.0), (1, 1.0, 0.0), (1, -1.0, 1.0)] {
        let depth = |p: Point| sign * p[axis] + offset;
        let mut kept = Vec::with_capacity(8);
        for (a, b) in sides(&polygon) {
            if depth(a) >= 0.0 {
                kept.push(a);
            }
            if (depth(a) >= 0.0) != (depth(b) >= 0.0) {
                let t = depth(a) / (depth(a) - depth(b));
                kept.push([0, 1].map(|k| a[k] + t * (b[k] - a[k])));
            }
        }
        polygon = kept;
    }
    sides(&polygon).map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum::<f64>().abs() / 2.0
}

fn sides(polygon: &[Point]) -> impl Iterator<Item = (Point, Point)> {
    polygon.iter().copied().zip(polygon.iter().copied().cycle().skip(1))
}
