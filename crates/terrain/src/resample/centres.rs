//! Takes a thickness from the vertices of a mesh to the centres of the terrain's cells.

use sandflux_mesh::Mesh;

use super::bounds;
use crate::Terrain;
use crate::blocks::block;

/// How far the sum of a pile's samples may be from its volume, as a share of it.
const MISMATCH: f64 = 0.25;
/// A barycentric coordinate under this is rounding.
const SLACK: f64 = 1e-6;

impl Terrain {
    /// The thickness at the centre of each cell of the grid, from the `thickness` and the `support`
    /// at the vertices of a mesh.
    ///
    /// Where the mesh misses bumps of the terrain, the sand makes up for them as far as it is thick
    /// enough, so the surface is the mesh's. Each separate pile is then scaled by a factor near 1,
    /// so that its sum times a cell's area is its volume. One that falls between the centres is
    /// [averaged](Self::resample).
    pub fn thickness_at_centres(
        &self,
        mesh: &Mesh,
        thickness: &[f64],
        support: &[f64],
    ) -> Vec<f64> {
        let (grid, ground) = (self.dem().grid(), self.dem().values());
        let piles = piles(mesh, thickness);
        let pile_of = |triangle: usize| {
            let sandy =
                mesh.cell(triangle).iter().find(|&&vertex| thickness[vertex as usize] != 0.0);
            sandy.map(|&vertex| piles[vertex as usize] as usize)
        };
        let mean = |triangle| {
            mesh.cell(triangle).iter().map(|&v| thickness[v as usize] / 3.0).sum::<f64>()
        };

        let (mut samples, mut owners) = (self.zeros(), Vec::new());
        // Each pile's volume, and the sum of its samples.
        let mut sums = vec![[0.0; 2]; piles.len()];
        for triangle in 0..mesh.cell_count() {
            let Some(pile) = pile_of(triangle) else { continue };
            sums[pile][0] += mean(triangle) * mesh.measure(triangle);
            let corners = [0, 1, 2].map(|corner| mesh.cell(triangle)[corner] as usize);
            let [low, high] = bounds(corners.map(|vertex| grid.steps(mesh.points()[vertex])));
            let low = low.map(|step| (step + 0.5 - SLACK) as i64);
            for cell in block(low, high.map(|step| (step + 0.5 + SLACK) as i64 - 1)) {
                let Some(index) =
                    self.dem().grid().index(cell).filter(|&index| samples[index] == 0.0)
                else {
                    continue;
                };
                let at = mesh.barycentric(triangle, grid.point(cell.map(|k| k as f64 + 0.5)));
                // A centre on an edge or a vertex takes nothing from beyond it.
                let terms = || (0..3).filter(|&k| at[k] > SLACK).map(|k| (corners[k], at[k]));
                let depth: f64 = terms().map(|(v, weight)| weight * thickness[v]).sum();
                let bump: f64 =
                    terms().map(|(v, weight)| weight * (ground[index] - support[v])).sum();
                let sample = depth - bump.clamp(-depth.abs(), depth.abs());
                if sample != 0.0 && at.iter().all(|&weight| weight > -SLACK) {
                    samples[index] = sample;
                    sums[pile][1] += sample * grid.cell[0] * grid.cell[1];
                    owners.push((index, pile));
                }
            }
        }

        let factor = |pile: usize| {
            Some(sums[pile][0] / sums[pile][1]).filter(|factor| (factor - 1.0).abs() <= MISMATCH)
        };
        owners.into_iter().for_each(|(index, pile)| samples[index] *= factor(pile).unwrap_or(0.0));
        if (0..sums.len()).any(|pile| sums[pile][0] != 0.0 && factor(pile).is_none()) {
            let missed = |triangle| pile_of(triangle).is_some_and(|pile| factor(pile).is_none());
            let means =
                self.resample(mesh, |triangle| if missed(triangle) { mean(triangle) } else { 0.0 });
            samples.iter_mut().zip(means).for_each(|(sample, mean)| *sample += mean);
        }
        samples
    }
}

/// For each vertex with sand, the least vertex of its pile. This is a union-find.
fn piles(mesh: &Mesh, thickness: &[f64]) -> Vec<u32> {
    let mut parents: Vec<u32> = (0..mesh.vertex_count() as u32).collect();
    let root = |parents: &mut [u32], mut vertex: usize| {
        while parents[vertex] as usize != vertex {
            parents[vertex] = parents[parents[vertex] as usize];
            vertex = parents[vertex] as usize;
        }
        vertex
    };
    for ends in (0..mesh.facet_count()).map(|facet| mesh.facet(facet)) {
        if ends.iter().all(|&end| thickness[end as usize] != 0.0) {
            let [a, b] = [0, 1].map(|end| root(&mut parents, ends[end] as usize));
            parents[a.max(b)] = a.min(b) as u32;
        }
    }
    (0..parents.len()).for_each(|vertex| parents[vertex] = parents[parents[vertex] as usize]);
    parents
}
