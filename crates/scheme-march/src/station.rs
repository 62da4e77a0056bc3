//! A point, as the vertices that it lies between.

use sandflux_scheme::Point;

use crate::stars::Stars;

/// A barycentric coordinate below this is rounding.
const ROUNDING: f64 = 1e-9;

/// A point, and the volume that falls there.
pub type Spout = (Station, f64);

/// A point at a vertex, on an edge or in a triangle.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Station {
    corners: [(u32, f64); 3],
    count: usize,
}

impl Station {
    /// That of a vertex.
    pub fn vertex(vertex: u32) -> Self {
        Self { corners: [(vertex, 1.0); 3], count: 1 }
    }

    /// The mean of some corners of one cell, by weights with a positive sum.
    pub fn mean(corners: impl Iterator<Item = (u32, f64)> + Clone) -> Self {
        let least = ROUNDING * corners.clone().map(|(_, weight)| weight).sum::<f64>();
        let kept = corners.filter(|&(_, weight)| weight > least);
        let total: f64 = kept.clone().map(|(_, weight)| weight).sum();
        let mut station = Self { corners: [(0, 0.0); 3], count: 0 };
        for (vertex, weight) in kept {
            station.corners[station.count] = (vertex, weight / total);
            station.count += 1;
        }
        station
    }

    /// The vertices that it lies between, with their barycentric coordinates.
    pub fn corners(&self) -> &[(u32, f64)] {
        &self.corners[..self.count]
    }

    /// Those vertices.
    pub fn vertices(&self) -> impl Iterator<Item = u32> {
        self.corners().iter().map(|&(vertex, _)| vertex)
    }

    /// A quantity of the vertices, interpolated.
    pub fn value(&self, at_vertex: impl Fn(u32) -> f64) -> f64 {
        self.corners().iter().map(|&(vertex, weight)| weight * at_vertex(vertex)).sum()
    }

    /// Where it is, from the origin.
    pub fn point(&self, stars: &impl Stars) -> Point {
        [0, 1].map(|axis| self.value(|vertex| stars.point(vertex)[axis]))
    }

    /// A point towards each of its vertices, with this one as their centroid. They span the sand
    /// of an area whose centroid in a cell this is, and hardly pass its rim wherever that cuts.
    pub(crate) fn spread(&self) -> impl Iterator<Item = Self> {
        let count = self.count as f64;
        let least = self.corners().iter().map(|&(_, weight)| weight).fold(1.0, f64::min);
        // On an edge the sand reaches as far as the cell allows. In a triangle it may be a strip.
        let reach = count * least * if self.count == 2 { 0.9 } else { 0.5 };
        self.vertices().map(move |towards| {
            let shifted = move |&(vertex, weight): &(u32, f64)| {
                (vertex, weight + reach * (f64::from(vertex == towards) - 1.0 / count))
            };
            Self::mean(self.corners().iter().map(shifted))
        })
    }

    pub(crate) fn weight(&self, vertex: u32) -> f64 {
        self.corners().iter().find(|corner| corner.0 == vertex).map_or(0.0, |corner| corner.1)
    }

    /// Whether it is on a part of the boundary over which sand leaves.
    pub(crate) fn is_outlet(&self, stars: &impl Stars) -> bool {
        self.vertices().all(|vertex| stars.is_outlet(vertex))
            && match *self.corners() {
                [_] => true,
                [(a, _), (b, _)] => stars.beside([a, b]).count() == 1,
                _ => false,
            }
    }
}
