//! The ground, the sand on it, and the sand that has moved.

use std::f64::consts::PI;

use sandflux_mesh::plane::{dot, minus};
use sandflux_scheme::{Location, Mesh, Point, Setup, Solution};

use crate::stars::Stars;

pub struct Pile {
    pub stars: Stars,
    /// The slope of repose, k0.
    pub repose: f64,
    /// The support, less its height at the first vertex, so that altitudes cost no accuracy.
    pub ground: Vec<f64>,
    pub thickness: Vec<f64>,
    /// ∫∫ q·φ_v dx dt over the present step: each volume that moved, times how far.
    pub transport: Vec<Point>,
}

impl Pile {
    pub fn new(setup: &Setup) -> Self {
        Self {
            stars: Stars::new(setup),
            repose: setup.repose,
            ground: setup.support.iter().map(|height| height - setup.support[0]).collect(),
            thickness: setup.initial.clone(),
            transport: vec![[0.0; 2]; setup.support.len()],
        }
    }

    #[inline]
    pub fn surface(&self, vertex: u32) -> f64 {
        self.ground[vertex as usize] + self.thickness[vertex as usize]
    }

    #[inline]
    pub fn is_bare(&self, vertex: u32) -> bool {
        self.thickness[vertex as usize] == 0.0
    }

    /// How far the slope of repose falls across one cell near a vertex, k0·h.
    #[inline]
    pub fn fall(&self, vertex: u32) -> f64 {
        self.repose * self.stars.spacing(vertex)
    }

    /// How much higher a cone from this far away may meet the sand at a vertex than between the
    /// vertices beside it: k0·s²/(2·d) for a point s = √2·h aside from the ray. Zero on bare ground.
    #[inline]
    pub fn slack(&self, vertex: u32, distance: f64) -> f64 {
        let area = self.stars.areas[vertex as usize];
        match self.is_bare(vertex) || self.stars.dim == 1 {
            true => 0.0,
            false => self.repose * area / distance.max(0.5 * area.sqrt()),
        }
    }

    pub fn volume(&self) -> f64 {
        self.thickness.iter().zip(&self.stars.areas).map(|(depth, area)| depth * area).sum()
    }

    /// The volume of a cone of this height on level ground.
    pub fn cone(&self, height: f64) -> f64 {
        let radius = height / self.repose;
        height * radius * if self.stars.dim == 1 { 1.0 } else { PI * radius / 3.0 }
    }

    /// Records that a volume moved by `span` near a vertex.
    #[inline]
    pub fn carry(&mut self, vertex: u32, volume: f64, span: Point) {
        let sum = &mut self.transport[vertex as usize];
        *sum = [sum[0] + volume * span[0], sum[1] + volume * span[1]];
    }

    /// The greatest excess over k0 of the slope down any edge from a vertex with sand.
    pub fn slope_excess(&self) -> f64 {
        let mut steepest = self.repose * self.repose;
        for vertex in (0..self.thickness.len() as u32).filter(|&vertex| !self.is_bare(vertex)) {
            let (point, height) = (self.stars.point(vertex), self.surface(vertex));
            for other in self.stars.neighbours(vertex) {
                let (drop, span) =
                    (height - self.surface(other), minus(point, self.stars.point(other)));
                if drop > 0.0 && drop * drop > steepest * dot(span, span) {
                    steepest = drop * drop / dot(span, span);
                }
            }
        }
        (steepest.sqrt() - self.repose).max(0.0)
    }

    /// The state after a step of length `tau`. The flux is linear on each cell, and continuous.
    pub fn solution(&self, mesh: &Mesh, support: &[f64], tau: f64) -> Solution {
        let nodal = self.transport.iter().zip(&self.stars.areas);
        let nodal: Vec<Point> = nodal.map(|(sum, area)| sum.map(|x| x / (area * tau))).collect();
        let flux = mesh.cells().iter().map(|&vertex| nodal[vertex as usize]).collect();
        Solution::new(Location::Vertex, support.to_vec(), self.thickness.clone(), flux)
    }
}
