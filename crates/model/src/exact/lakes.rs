//! The steady state under even rain on any ground: a depression fill with the slope k0.
//!
//! From the open edge inwards, lowest first, w = max(w0, u), where u solves |∇u| = k0 upwind from
//! the values already found. As k0 falls to zero, the hollows become level lakes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use sandflux_mesh::{Mesh, Point};

use super::samples::Samples;
use crate::error::{number, unknown};
use crate::plane::{Bounds, between, minus};
use crate::{Error, Formula};

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Lakes {
    pub ground: Formula,
    pub centre: Point,
    rain: f64,
    depth: Samples,
}

impl Lakes {
    pub fn new(mesh: &Mesh, ground: &Formula, rain: f64, repose: f64) -> Result<Self, Error> {
        let [low, high] = mesh.bounds();
        let mut depth = Samples::zeros(Bounds { low, high });
        let height = |node| ground.eval(depth.position(depth.indices(node)), 0.0);
        let mut heights: Vec<f64> = (0..depth.values.len()).map(height).collect();
        let is_box = mesh.total_measure() > (1.0 - 1e-9) * minus(high, low).iter().product::<f64>();
        if !is_box || !heights.iter().all(|height| height.is_finite()) {
            return Err(unknown("lakes need a Rectangle, and a support that is finite on it"));
        }
        let datum = heights.iter().copied().fold(f64::MAX, f64::min);
        heights.iter_mut().for_each(|height| *height -= datum);
        depth.values =
            fill(&depth, &heights, repose).iter().zip(heights).map(|(w, w0)| w - w0).collect();
        Ok(Self { ground: ground.clone(), centre: between(low, high, 0.5), rain, depth })
    }

    /// A lake rises at least as fast as the rain falls, so all are full once it is as deep as any.
    pub fn depth(&self, time: f64) -> Result<Samples, String> {
        match self.depth.values.iter().copied().fold(0.0, f64::max) / self.rain {
            full if time >= full => Ok(self.depth.clone()),
            full => Err(format!("the lakes are known to be full only from t = {}", number(full))),
        }
    }
}

/// The surface at each node. No height is negative, so their bits are in their order.
fn fill(grid: &Samples, heights: &[f64], repose: f64) -> Vec<f64> {
    let strides = [1, grid.size[0]];
    let on_edge = |node| (0..2).any(|k| grid.indices(node)[k].is_multiple_of(grid.size[k] - 1));
    let edge = (0..heights.len()).filter(|&node| on_edge(node));
    let mut front: BinaryHeap<_> =
        edge.map(|node| Reverse((heights[node].to_bits(), node))).collect();
    let mut surface = vec![f64::INFINITY; heights.len()];
    while let Some(Reverse((bits, node))) = front.pop() {
        if surface[node].is_finite() {
            continue;
        }
        surface[node] = f64::from_bits(bits);
        for next in
            strides.into_iter().flat_map(|stride| [node.wrapping_sub(stride), node + stride])
        {
            if surface.get(next) == Some(&f64::INFINITY) && !on_edge(next) {
                let lower =
                    strides.map(|stride| surface[next - stride].min(surface[next + stride]));
                let level = upwind(lower, grid.spacing, repose).max(heights[next]);
                front.push(Reverse((level.to_bits(), next)));
            }
        }
    }
    surface
}

/// The u with ((u − a)₊/dx)² + ((u − b)₊/dy)² = k0².
fn upwind([a, b]: Point, [dx, dy]: Point, repose: f64) -> f64 {
    let alone = (a + repose * dx).min(b + repose * dy);
    if alone <= a.max(b) {
        return alone;
    }
    let squares = dx * dx + dy * dy;
    (a * dy * dy + b * dx * dx + dx * dy * (repose * repose * squares - (a - b).powi(2)).sqrt())
        / squares
}
