//! Fills a place to a level: the surface max(w, Z − k0·d), with d the distance from the place.

use sandflux_mesh::plane::{along, cross, distance, dot, minus};
use sandflux_scheme::{Point, Setup, Solution};

use crate::front::Origin;
use crate::march::Marcher;
use crate::pass::{Seed, Task};
use crate::pile::Pile;
use crate::stream::Station;

/// A point, a line or a polygon, with all that is within a radius of it.
#[derive(Debug, Clone)]
pub struct Place {
    /// Its corners.
    pub points: Vec<Point>,
    /// Whether they enclose a polygon.
    pub closed: bool,
    /// How far it reaches from them.
    pub radius: f64,
}

impl Place {
    /// Its nearest point to another.
    fn nearest(&self, to: Point) -> Point {
        let ends = self.points.iter().skip(1).chain(self.points.first().filter(|_| self.closed));
        let (mut best, mut least, mut inside) = (self.points[0], f64::INFINITY, false);
        for (&a, &b) in self.points.iter().zip(ends) {
            let (side, arm) = (minus(b, a), minus(to, a));
            let foot = along(a, b, (dot(arm, side) / dot(side, side)).clamp(0.0, 1.0));
            let gap = minus(foot, to);
            if dot(gap, gap) < least {
                (best, least) = (foot, dot(gap, gap));
            }
            inside ^= (a[1] <= to[1]) != (b[1] <= to[1]) && cross(side, arm) * side[1] > 0.0;
        }
        match distance(best, to) {
            gap if gap <= self.radius || (inside && self.closed) => to,
            gap => along(best, to, self.radius / gap),
        }
    }
}

/// A place on the mesh.
struct Site {
    place: Place,
    /// A point of the place in each cell that it meets, and that cell's corners.
    stations: Vec<(Station, Vec<u32>)>,
}

/// Raises some places together, level by level.
pub struct Levelling<'a> {
    setup: &'a Setup,
    pile: Pile,
    marcher: Marcher,
    sites: Vec<Site>,
}

impl<'a> Levelling<'a> {
    /// The initial pile, with no places.
    pub fn new(setup: &'a Setup) -> Self {
        let marcher = Marcher::new(setup.mesh.vertex_count());
        Self { setup, pile: Pile::new(setup), marcher, sites: Vec::new() }
    }

    /// Adds a place, with the moments of a source that covers it. Gives its lowest surface.
    pub fn add(&mut self, mut place: Place, moments: &[f64]) -> f64 {
        let mesh = &self.setup.mesh;
        place.points.iter_mut().for_each(|point| *point = minus(*point, self.pile.stars.origin));
        let cells = moments.chunks_exact(mesh.corners()).enumerate();
        let met = cells.filter(|(_, moments)| moments.iter().any(|&moment| moment > 0.0));
        let station = |(cell, moments): (usize, &[f64])| {
            let corners = mesh.cell(cell);
            (Station::mean(corners.iter().copied().zip(moments.iter().copied())), corners.to_vec())
        };
        let stations: Vec<_> = met.map(station).collect();
        let heights = stations.iter().map(|(at, _)| at.value(|vertex| self.pile.surface(vertex)));
        let lowest = heights.fold(f64::INFINITY, f64::min);
        self.sites.push(Site { place, stations });
        lowest + self.setup.support[0]
    }

    /// Fills every place to an elevation, and gives the volume that this took. The boundary cuts
    /// the pile off: no sand is lost over it.
    pub fn fill(&mut self, elevation: f64) -> f64 {
        let Self { pile, marcher, .. } = self;
        let (ceiling, mut volume) = (elevation - self.setup.support[0], 0.0);
        pile.transport.fill([0.0; 2]);
        for Site { place, stations } in &self.sites {
            let under = stations.iter().filter(|(at, _)| at.value(|v| pile.surface(v)) < ceiling);
            let vertices = under.flat_map(|(_, corners)| corners);
            let seeds: Vec<Seed> =
                vertices.map(|&vertex| Seed { vertex, station: vertex, bend: None }).collect();
            let origin = Origin::Place(&|point| place.nearest(point));
            let task =
                Task { origin, seeds: &seeds, volume: f64::INFINITY, ceiling, spills: false };
            let cone = marcher.march(pile, &task);
            let points = pile.stars.points.clone();
            let draw = |vertex: u32, _| place.nearest(points[vertex as usize]);
            marcher.deposit(pile, &cone, cone.volume, None, draw);
            volume += cone.volume;
        }
        volume
    }

    /// The surface, and the flux of the last filling if that took the time `tau`.
    pub fn solution(&self, tau: f64) -> Solution {
        self.pile.solution(&self.setup.mesh, &self.setup.support, tau)
    }

    /// The greatest thickness on a boundary that is no wall, and where that is.
    pub fn overhang(&self) -> Option<(f64, Point)> {
        let Pile { thickness, stars, .. } = &self.pile;
        let outlets = (0..thickness.len()).filter(|&v| stars.outlets[v] && thickness[v] > 0.0);
        let vertex = outlets.max_by(|&a, &b| thickness[a].total_cmp(&thickness[b]))?;
        Some((thickness[vertex], self.setup.mesh.points()[vertex]))
    }
}
