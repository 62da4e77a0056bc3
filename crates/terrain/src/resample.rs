//! Takes a field from a mesh to the terrain's grid, keeping its integral.

use sandflux_mesh::{Mesh, Point};

use crate::Terrain;
use crate::blocks::block;

/// How far the sum of a field's samples may be from its integral, as a share of it.
const MISMATCH: f64 = 0.25;

impl Terrain {
    /// The thickness at the centre of each cell of the grid, from the `thickness` and the `support`
    /// at the vertices of a mesh; `None` if the centres are too far apart to show the pile.
    ///
    /// Where the mesh misses bumps of the terrain, the sand makes up for them as far as it is thick
    /// enough, so the surface is the mesh's. All values are then scaled by one factor, near 1, so
    /// that their sum times a cell's area is `volume`.
    pub fn thickness_at_centres(
        &self,
        mesh: &Mesh,
        thickness: &[f64],
        support: &[f64],
        volume: f64,
    ) -> Option<Vec<f64>> {
        let (grid, ground) = (self.raster().grid(), self.raster().values());
        let mut samples = self.zeros();
        for triangle in 0..mesh.cell_count() {
            let corners = [0, 1, 2].map(|corner| mesh.cell(triangle)[corner] as usize);
            if corners.iter().all(|&vertex| thickness[vertex] == 0.0) {
                continue;
            }
            let steps = corners.map(|vertex| grid.steps(mesh.points()[vertex]));
            let [low, high] = bounds(steps).map(|corner| corner.map(|step| step - 0.5));
            let low = low.map(|step| (step - 1e-6).ceil() as i64);
            for cell in block(low, high.map(|step| (step + 1e-6).floor() as i64)) {
                let at = mesh.barycentric(triangle, grid.point(cell.map(|k| k as f64 + 0.5)));
                let within = at.iter().all(|&weight| weight > -1e-6);
                let Some(index) = self.index(cell).filter(|&i| within && !ground[i].is_nan())
                else {
                    continue;
                };
                // A centre on an edge or a vertex takes nothing from beyond it.
                let terms = || (0..3).filter(|&k| at[k] > 1e-6).map(|k| (corners[k], at[k]));
                let depth: f64 = terms().map(|(v, weight)| weight * thickness[v]).sum();
                let bump: f64 =
                    terms().map(|(v, weight)| weight * (ground[index] - support[v])).sum();
                samples[index] = depth - bump.clamp(-depth.abs(), depth.abs());
            }
        }
        let sum: f64 = samples.iter().filter(|value| !value.is_nan()).sum();
        let factor = volume / (sum * grid.cell[0] * grid.cell[1]);
        samples.iter_mut().for_each(|value| *value *= factor);
        ((factor - 1.0).abs() <= MISMATCH).then_some(samples)
    }

    /// Zero on each cell of the grid, and NaN where the terrain has no data.
    fn zeros(&self) -> Vec<f64> {
        self.raster().values().iter().map(|z| if z.is_nan() { *z } else { 0.0 }).collect()
    }

    /// The mean over each cell C of the grid, Σ |σ ∩ C|·v_σ / |C|, of a field that is `value(σ)`
    /// on each triangle σ and zero off the mesh. It is NaN where the terrain has no data.
    pub fn resample(&self, mesh: &Mesh, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let grid = self.raster().grid();
        let mut means = self.zeros();
        let mut shares = Vec::new();
        for triangle in (0..mesh.cell_count()).filter(|&triangle| value(triangle) != 0.0) {
            let corners = [0, 1, 2].map(|corner| grid.steps(mesh.corner(triangle, corner)));
            let [low, high] = bounds(corners).map(|corner| corner.map(|step| step.floor() as i64));
            for cell in block(low, high) {
                if let Some(index) = self.index(cell).filter(|&index| !means[index].is_nan()) {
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
