//! The smoothed support w0^ε.

use std::f64::consts::PI;

use sandflux_mesh::{Mesh, Point};
use sandflux_spaces::p1::gradient;

use crate::plane::{dot, minus, scaled};

/// The lines through a vertex along which a surface is sampled.
const LINES: usize = 12;
/// The samples on each half of a line.
const SAMPLES: usize = 8;

/// Mollifies a piecewise linear surface: w^ε(x) = ∫ w(x + width·z) φ(z) dz at each
/// vertex, with φ ∝ (1 − |z|²)² on the unit ball.
///
/// Near the boundary the ball shrinks symmetrically to stay inside the domain, so
/// the values on the boundary are kept, and so is any plane.
pub fn smooth(mesh: &Mesh, values: &[f64], width: f64) -> Vec<f64> {
    let mut smoothed = values.to_vec();
    if width.is_nan() || width <= 0.0 {
        return smoothed;
    }
    let mut home = vec![None; mesh.vertex_count()];
    for (index, &vertex) in mesh.cells().iter().enumerate() {
        home[vertex as usize] = Some(index / mesh.corners());
    }
    for &vertex in mesh.boundary_facets().flat_map(|facet| mesh.facet(facet)) {
        home[vertex as usize] = None;
    }
    // The offset keeps the lines off the edges of a regular grid.
    let angles = (0..LINES).map(|line| 0.1 + PI * line as f64 / LINES as f64);
    let directions: Vec<Point> = match mesh.dim() {
        1 => vec![[1.0, 0.0]],
        _ => angles.map(|angle| [angle.cos(), angle.sin()]).collect(),
    };
    let nodes: [(f64, f64); SAMPLES] = std::array::from_fn(|sample| {
        let z = (sample as f64 + 0.5) / SAMPLES as f64;
        (z, (1.0 - z * z).powi(2) * z.powi(mesh.dim() as i32 - 1))
    });
    let total = 2.0 * directions.len() as f64 * nodes.iter().map(|node| node.1).sum::<f64>();

    let mut rays = [Ray::default(), Ray::default()];
    for (vertex, cell) in home.into_iter().enumerate() {
        let Some(cell) = cell else { continue };
        for &direction in &directions {
            let mut radius = width;
            for (ray, sign) in rays.iter_mut().zip([1.0, -1.0]) {
                ray.trace(mesh, values, vertex, cell, scaled(direction, sign), width);
                radius = radius.min(ray.length());
            }
            for (z, weight) in nodes {
                let rise: f64 = rays.iter().map(|ray| ray.rise(z * radius)).sum();
                smoothed[vertex] += rise * weight / total;
            }
        }
    }
    smoothed
}

/// A surface along a ray from a vertex: the distance at which each cell is left, and
/// the slope in it.
#[derive(Default)]
struct Ray(Vec<(f64, f64)>);

impl Ray {
    /// Walks from a cell of an interior vertex, as far as `limit` or the boundary.
    fn trace(
        &mut self,
        mesh: &Mesh,
        values: &[f64],
        vertex: usize,
        mut cell: usize,
        direction: Point,
        limit: f64,
    ) {
        self.0.clear();
        for _ in 0..mesh.cell_count() {
            let gradients = mesh.barycentric_gradients(cell);
            let exit = |corner: usize| {
                let on_facet = mesh.corner(cell, (corner + 1) % mesh.corners());
                let depth = dot(gradients[corner], minus(mesh.points()[vertex], on_facet));
                let approach = -dot(gradients[corner], direction);
                (approach > 0.0).then(|| (depth / approach, corner))
            };
            let first = (0..mesh.corners()).filter_map(exit).min_by(|a, b| a.0.total_cmp(&b.0));
            let Some((distance, corner)) = first else { return };
            if distance > self.length() {
                self.0.push((distance, dot(gradient(mesh, values, cell), direction)));
            }
            match mesh.across(cell, mesh.cell_facets(cell)[corner] as usize) {
                Some(next) if distance < limit => cell = next,
                _ => return,
            }
        }
    }

    fn length(&self) -> f64 {
        self.0.last().map_or(0.0, |piece| piece.0)
    }

    /// How much higher the surface is at this distance than at the vertex.
    fn rise(&self, distance: f64) -> f64 {
        let mut start = 0.0;
        let piece = |&(end, slope): &(f64, f64)| {
            let end = end.min(distance);
            slope * (end - std::mem::replace(&mut start, end))
        };
        self.0.iter().map(piece).sum()
    }
}
