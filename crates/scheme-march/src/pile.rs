//! The ground, the sand on it, and the sand that has moved.

use std::f64::consts::PI;

use sandflux_mesh::plane::{dot, minus};
use sandflux_scheme::{Cancel, Point};

use crate::halt::Halt;
use crate::settings::Settings;
use crate::stars::Stars;

/// Sand on the vertices of some ground. Its volume is Σ a_v·(w_v − w0_v).
pub struct Pile<S> {
    /// The vertices.
    pub stars: S,
    /// The slope of repose, k0.
    pub repose: f64,
    /// The elevation from which heights are measured, so that altitudes cost no accuracy.
    pub datum: f64,
    /// The support w0, over the datum.
    pub ground: Vec<f64>,
    /// w − w0.
    pub thickness: Vec<f64>,
    /// ∫∫ q·φ_v dx dt since it was last cleared: each volume that moved, times how far.
    pub transport: Vec<Point>,
    /// How to march on it.
    pub settings: Settings,
    /// Stops the work on it.
    pub cancel: Cancel,
}

impl<S: Stars> Pile<S> {
    /// Bare ground.
    pub(crate) fn new(stars: S, repose: f64, datum: f64, ground: Vec<f64>) -> Self {
        let (thickness, transport) = (vec![0.0; ground.len()], vec![[0.0; 2]; ground.len()]);
        let (settings, cancel) = Default::default();
        Self { stars, repose, datum, ground, thickness, transport, settings, cancel }
    }

    /// Halts if the work has been cancelled. Long loops call this.
    #[inline]
    pub fn check(&self) -> Result<(), Halt> {
        if self.cancel.is_cancelled() { Err(Halt::Cancelled) } else { Ok(()) }
    }

    /// The surface w, over the datum.
    #[inline]
    pub fn surface(&self, vertex: u32) -> f64 {
        self.ground[vertex as usize] + self.thickness[vertex as usize]
    }

    /// Whether a vertex has no sand.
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
    pub(crate) fn slack(&self, vertex: u32, distance: f64) -> f64 {
        if self.is_bare(vertex) || self.stars.dim() == 1 || distance == 0.0 {
            return 0.0;
        }
        self.repose * self.stars.area(vertex) / distance.max(0.5 * self.stars.spacing(vertex))
    }

    /// The volume of the sand.
    pub fn volume(&self) -> f64 {
        let depths = self.thickness.iter().enumerate();
        depths.map(|(vertex, depth)| depth * self.stars.area(vertex as u32)).sum()
    }

    /// The volume of a cone of this height on level ground.
    pub(crate) fn cone(&self, height: f64) -> f64 {
        let radius = height / self.repose;
        height * radius * if self.stars.dim() == 1 { 1.0 } else { PI * radius / 3.0 }
    }

    /// Records that a volume moved by `span` near a vertex.
    #[inline]
    pub(crate) fn carry(&mut self, vertex: u32, volume: f64, span: Point) {
        let sum = &mut self.transport[vertex as usize];
        *sum = [sum[0] + volume * span[0], sum[1] + volume * span[1]];
    }

    /// The greatest excess over k0 of the slope down any edge from those vertices that have sand.
    pub fn slope_excess(&self, vertices: impl Iterator<Item = u32>) -> f64 {
        let mut steepest = self.repose * self.repose;
        for vertex in vertices.filter(|&vertex| !self.is_bare(vertex)) {
            let (point, height) = (self.stars.point(vertex), self.surface(vertex));
            for other in self.stars.neighbours(vertex) {
                let (drop, span) =
                    (height - self.surface(other), minus(point, self.stars.point(other)));
                steepest = steepest.max(drop.abs() * drop / dot(span, span));
            }
        }
        (steepest.sqrt() - self.repose).max(0.0)
    }
}
