//! Meshes whose vertices and edges lie at known places.

use std::f64::consts::TAU;
use std::sync::Arc;

use sandflux_mesh::{Mesh, Point};

/// The square (−1, 1)² moved by `shift`, in n × n squares cut into triangles of both
/// orientations.
pub fn square(n: u32, shift: Point) -> Arc<Mesh> {
    let at = |i: u32| 2.0 * f64::from(i) / f64::from(n) - 1.0;
    let points = (0..=n).flat_map(|j| (0..=n).map(move |i| [at(i) + shift[0], at(j) + shift[1]]));
    let first = (0..n).flat_map(|j| (0..n).map(move |i| j * (n + 1) + i));
    let cells = first.flat_map(|v| [v, v + 1, v + n + 2, v, v + n + 1, v + n + 2]);
    Arc::new(Mesh::new(2, points.collect(), cells.collect()).unwrap())
}

/// The interval (−1, 1) in n cells.
pub fn interval(n: u32) -> Arc<Mesh> {
    let points = (0..=n).map(|i| [2.0 * f64::from(i) / f64::from(n) - 1.0, 0.0]);
    Arc::new(Mesh::new(1, points.collect(), (0..n).flat_map(|i| [i, i + 1]).collect()).unwrap())
}

/// The unit disc, in ten rings of 32 vertices.
pub fn disc() -> Arc<Mesh> {
    let mut points = vec![[0.0; 2]];
    let mut cells = Vec::new();
    for ring in 1..=10 {
        let vertex = |ring: u32, k: u32| if ring == 0 { 0 } else { 32 * ring - 31 + k % 32 };
        for k in 0..32 {
            let (sin, cos) = (TAU * f64::from(k) / 32.0).sin_cos();
            points.push([cos, sin].map(|x| x * f64::from(ring) / 10.0));
            cells.extend([vertex(ring - 1, k), vertex(ring, k), vertex(ring, k + 1)]);
            if ring > 1 {
                cells.extend([vertex(ring - 1, k), vertex(ring, k + 1), vertex(ring - 1, k + 1)]);
            }
        }
    }
    Arc::new(Mesh::new(2, points, cells).unwrap())
}

pub fn heights(mesh: &Mesh, formula: &str) -> Vec<f64> {
    let formula = sandflux_model::Formula::parse(formula).unwrap();
    sandflux_model::Height::Formula(formula).at_vertices(mesh).unwrap()
}
