//! The chute and the bench: a point source above a plane of slope k1 > k0 that meets a floor.
//!
//! Sand runs down the fall line, and builds a cone of slope k0 whose apex lies on the plane. In
//! plan that pile is a circular sector, of half-angle θ with cos θ = k0/k1. If its apex is a
//! distance a from the foot, its radius is R = a·k1/k0, and it holds
//!
//! ```text
//! k1·a³·(θ/cos²θ − tan θ)/3   in two dimensions,      k1·a²·(k1/k0 − 1)/2   in one.
//! ```
//!
//! The bench has a level top, with the source on it at a distance b from the crest. The sand
//! first builds a cone of radius b there, and all the rest goes over the crest's nearest point.

use std::f64::consts::PI;

use sandflux_mesh::{Mesh, Point};
use sandflux_spaces::p1::gradient;

use super::radial::{Radial, RadialState};
use crate::plane::{cross, dot, minus, norm, scaled};

/// The ground. Places are offsets from the source, and heights are above the floor.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Chute {
    /// The unit vector down the fall line.
    down: Point,
    /// The plane's slope, k1.
    pub slope: f64,
    /// How far down the fall line the foot is.
    foot: f64,
    /// How far down it the crest is; negative if the source is on the plane.
    crest: f64,
}

impl Chute {
    /// The ground through the largest cell that lies wholly between the floor and the top.
    pub fn fit(mesh: &Mesh, support: &[f64], source: Point, tolerance: f64) -> Option<Self> {
        let floor = support.iter().copied().fold(f64::MAX, f64::min);
        let top = support.iter().copied().fold(f64::MIN, f64::max);
        let between =
            |&v: &u32| (floor + tolerance..top - tolerance).contains(&support[v as usize]);
        let cell = (0..mesh.cell_count())
            .filter(|&cell| mesh.cell(cell).iter().all(between))
            .max_by(|&a, &b| mesh.measure(a).total_cmp(&mesh.measure(b)))?;
        let tilt = gradient(mesh, support, cell);
        let slope = Some(norm(tilt)).filter(|&slope| slope > 0.0)?;
        let corner = support[mesh.cell(cell)[0] as usize];
        let height = corner + dot(tilt, minus(source, mesh.corner(cell, 0)));
        let down = scaled(tilt, -1.0 / slope);
        Some(Self { down, slope, foot: (height - floor) / slope, crest: (height - top) / slope })
    }

    pub fn height(&self, offset: Point) -> f64 {
        self.slope * (self.foot - dot(self.down, offset).max(self.crest)).max(0.0)
    }

    pub fn is_bench(&self) -> bool {
        self.crest > 0.0
    }

    /// Whether the source is above the foot, with no boundary across the fall line between them.
    pub fn is_clear(&self, mesh: &Mesh, source: Point) -> bool {
        let across = |facet: usize| {
            let ends = mesh.facet(facet);
            let [[u, v], [s, t]] = [ends[0], ends[ends.len() - 1]].map(|vertex| {
                let offset = minus(mesh.points()[vertex as usize], source);
                [dot(self.down, offset), cross(self.down, offset)]
            });
            let along = if v == t { u } else { u + (s - u) * v / (v - t) };
            v * t <= 0.0 && (0.0..=self.foot).contains(&along)
        };
        self.foot > 0.0 && !mesh.boundary_facets().any(across)
    }

    /// The solution at a positive time. `flat` is the same source over level ground.
    pub fn at(&self, flat: &Radial, time: f64) -> Result<ChuteState, &'static str> {
        let Radial { dim, repose, rate, .. } = *flat;
        let setback = self.crest.max(0.0);
        let held = repose * setback.powi(2) * if dim == 1 { 1.0 } else { PI * setback / 3.0 };
        let overflow = (time - held / rate).max(0.0);
        let level = Radial { rim: f64::INFINITY, ..*flat };
        let top = self.is_bench().then(|| level.at(time.min(held / rate))).transpose()?;

        let (secant, order) = (self.slope / repose, (dim + 1) as f64);
        let angle = secant.recip().acos();
        let shape = if dim == 1 { secant - 1.0 } else { angle * secant * secant - angle.tan() };
        let climb = (order * rate * overflow / (self.slope * shape)).powf(order.recip());
        if climb > self.foot - setback {
            return Err("the pile has climbed to the top of the stream");
        }
        let speed = if climb > 0.0 { climb / (order * overflow) } else { 0.0 };
        Ok(ChuteState { ground: *self, flat: level, top, climb, speed })
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct ChuteState {
    ground: Chute,
    flat: Radial,
    /// The cone on a bench's top.
    top: Option<RadialState>,
    /// The distance a in plan from the foot to the apex of the lower pile.
    climb: f64,
    /// da/dt.
    speed: f64,
}

impl ChuteState {
    /// The offset from the lower pile's apex.
    fn ray(&self, offset: Point) -> Point {
        minus(offset, scaled(self.ground.down, self.ground.foot - self.climb))
    }

    fn lower_thickness(&self, offset: Point) -> f64 {
        let cone = self.ground.slope * self.climb - self.flat.repose * norm(self.ray(offset));
        (cone - self.ground.height(offset)).max(0.0)
    }

    pub fn thickness(&self, offset: Point) -> f64 {
        let top = self.top.as_ref().map_or(0.0, |top| top.thickness(norm(offset)));
        top + self.lower_thickness(offset)
    }

    /// On a ray at an angle φ to the fall line the surface rises at ẇ = ȧ·(k1 − k0·cos φ), so at a
    /// distance r from the apex |q| = ẇ·(Rᵈ − rᵈ)/(d·rᵈ⁻¹). The stream carries the source's rate.
    /// In two dimensions it has no width, and is left out.
    pub fn flux(&self, offset: Point) -> Point {
        let (Chute { down, slope, foot, .. }, Radial { dim, repose, rate, .. }) =
            (self.ground, self.flat);
        let ray = self.ray(offset);
        match &self.top {
            Some(top) if self.climb == 0.0 && norm(offset) > 0.0 => {
                scaled(offset, top.flux(norm(offset)) / norm(offset))
            }
            _ if self.lower_thickness(offset) > 0.0 && norm(ray) > 0.0 => {
                let rise = self.speed * (slope - repose * dot(down, ray) / norm(ray));
                let beyond = (self.climb * slope / repose / norm(ray)).powi(dim as i32) - 1.0;
                scaled(ray, rise * beyond / dim as f64)
            }
            _ if dim == 1 && (0.0..=foot - self.climb).contains(&dot(down, offset)) => {
                scaled(down, if self.climb > 0.0 { rate } else { 0.0 })
            }
            _ => [0.0; 2],
        }
    }
}
