//! Integrates a formula over cells, refining where it jumps.

use sandflux_mesh::{Mesh, Point};
use sandflux_spaces::quadrature::{position, rule};

use super::footprint::{Footprint, Ground};
use crate::Formula;
use crate::error::{number, place};

/// How often a cell may be halved, by its dimension less one.
const MAX_HALVINGS: [u32; 2] = [24, 4];
/// The most parts of one cell that are halved, which bounds the work on a wild formula.
const MAX_SPLITS: u32 = 128;
/// About how many cells are watched to learn the size of a formula.
const PROBES: usize = 2000;

/// A formula on a mesh.
pub(super) struct Field<'a> {
    mesh: &'a Mesh,
    formula: &'a Formula,
    signed: bool,
    probes: Vec<Point>,
}

/// A part of a cell, by the barycentric coordinates of its corners.
type Part = [[f64; 3]; 3];

impl<'a> Field<'a> {
    pub fn new(ground: &'a Ground, formula: &'a Formula) -> Self {
        let mesh = &*ground.mesh;
        let stride = (mesh.cell_count() / PROBES) | 1;
        let probes = (0..mesh.cell_count()).step_by(stride).map(|cell| mesh.centre(cell)).collect();
        Self { mesh, formula, signed: ground.signed, probes }
    }

    /// Moves the probes to where the formula pours at some times, however small that is.
    pub fn focused(self, times: &[f64]) -> Self {
        let centres = || (0..self.mesh.cell_count()).map(|cell| self.mesh.centre(cell));
        let size =
            |point| times.iter().map(|&t| self.formula.eval(point, t).abs()).fold(0.0, f64::max);
        let sizes: Vec<f64> = centres().map(size).collect();
        let least = 1e-6 * sizes.iter().copied().fold(0.0, f64::max);
        let active = || centres().zip(&sizes).filter(|&(_, &size)| size > least).map(|a| a.0);
        match active().count() {
            0 => self,
            count => Self { probes: active().step_by((count / PROBES) | 1).collect(), ..self },
        }
    }

    /// The greatest magnitude at the probes, after checking each of them.
    pub fn probe(&self, time: f64) -> Result<f64, String> {
        let values = || self.probes.iter().map(|&point| self.formula.eval(point, time));
        let scale = values().filter(|value| value.is_finite()).map(f64::abs).fold(0.0, f64::max);
        self.probes.iter().try_for_each(|&point| self.value(point, time, scale).map(drop))?;
        Ok(scale)
    }

    /// The depth per time at a point. Rounding may take it just below zero.
    fn value(&self, point: Point, time: f64, scale: f64) -> Result<f64, String> {
        let value = self.formula.eval(point, time);
        if value.is_finite() && self.signed {
            return Ok(value);
        }
        if value.is_finite() && value >= -1e-12 * scale {
            return Ok(value.max(0.0));
        }
        let mut at = place(self.mesh.dim(), point);
        if self.formula.depends_on_time() {
            at += &format!(" and t = {}", number(time));
        }
        Err(if value.is_finite() {
            format!(
                "is negative ({}) at {at}; a source only adds sand, so write max(..., 0), or \
                 allow sinks with `signed: true`",
                number(value)
            )
        } else {
            format!("is {value} at {at}; it must be finite on the whole domain")
        })
    }

    /// The moments ∫_σ f(·, time) λᵢ.
    pub fn footprint(&self, time: f64) -> Result<Footprint, String> {
        let scale = self.probe(time)?;
        let mut footprint = Footprint::default();
        let whole = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
        for cell in 0..self.mesh.cell_count() {
            let (halvings, mut splits) = (MAX_HALVINGS[self.mesh.dim() - 1], MAX_SPLITS);
            let means = self.means(cell, whole, time, scale, halvings, &mut splits)?;
            footprint.add_moments(cell, means.map(|mean| self.mesh.measure(cell) * mean));
        }
        Ok(footprint)
    }

    /// The means of f·λᵢ over a part of a cell, by a rule of degree five. The part is
    /// halved where that disagrees with the rule of degree two on corners and centre.
    fn means(
        &self,
        cell: usize,
        part: Part,
        time: f64,
        scale: f64,
        halvings: u32,
        splits: &mut u32,
    ) -> Result<[f64; 3], String> {
        let corners = self.mesh.corners();
        let within = |at: [f64; 3]| [0, 1, 2].map(|i| (0..3).map(|j| at[j] * part[j][i]).sum());
        let mut means = [0.0; 3];
        for &(at, weight) in rule(self.mesh) {
            let at = within(at);
            let value = self.value(position(self.mesh, cell, at), time, scale)?;
            means = [0, 1, 2].map(|i| means[i] + weight * value * at[i]);
        }
        let raw = |at| self.formula.eval(position(self.mesh, cell, at), time);
        let centre = raw(within([0, 1, 2].map(|i| f64::from(i < corners) / corners as f64)));
        let rim = part[..corners].iter().map(|&at| raw(at) / corners as f64).sum::<f64>();
        let rough = centre + (rim - centre) / (corners + 1) as f64;
        let mean: f64 = means.iter().sum();
        if halvings == 0 || *splits == 0 || (rough - mean).abs() <= 1e-4 * mean.abs().max(scale) {
            return Ok(means);
        }
        *splits -= 1;

        let [a, b, c] = part;
        let [ab, bc, ca] =
            [(a, b), (b, c), (c, a)].map(|(p, q)| [0, 1, 2].map(|i| p[i].midpoint(q[i])));
        let parts: &[Part] = match self.mesh.dim() {
            1 => &[[a, ab, c], [ab, b, c]],
            _ => &[[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]],
        };
        parts.iter().try_fold([0.0; 3], |sum, &part| {
            let means = self.means(cell, part, time, scale, halvings - 1, splits)?;
            Ok([0, 1, 2].map(|i| sum[i] + means[i] / parts.len() as f64))
        })
    }
}
