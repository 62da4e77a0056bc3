//! The sum of a case's sources on a mesh, averaged over each step.

use std::sync::Arc;

use sandflux_mesh::{Mesh, Point};

use super::change::Change;
use super::field::Field;
use super::footprint::{Footprint, Ground};
use super::kinds::Source;
use super::moving::Route;
use super::panels::Panels;
use super::{disk, line, polygon};
use crate::error::{number, place};
use crate::{Array, Error, Formula};

/// At how many times a formula in t is checked before the run.
const PROBE_TIMES: usize = 64;

/// The source fⁿ = (1/τ) ∫ f dt of each step, on a mesh.
///
/// Shapes are integrated in closed form, so their totals are exact however they cut
/// the cells. Formulas are integrated by adaptive quadrature.
#[derive(Debug, Clone)]
pub struct SourceTerm {
    ground: Ground,
    pieces: Vec<Piece>,
    warnings: Vec<String>,
    moments: Vec<f64>,
    /// The share of the step for which each piece poured, if `moments` depends on no more.
    shares: Option<Vec<f64>>,
}

/// One source, and the times between which it pours.
#[derive(Debug, Clone)]
struct Piece {
    window: [f64; 2],
    rate: f64,
    form: Form,
}

#[derive(Debug, Clone)]
enum Form {
    Fixed(Footprint),
    Moving(Route),
    Varying(Formula),
}

impl SourceTerm {
    /// Places the sources on a mesh, for a run from time zero to `t_end`.
    ///
    /// # Errors
    /// Refuses a source that is negative, not finite, malformed, or wholly outside the domain.
    pub fn new(sources: &[Source], mesh: Arc<Mesh>, t_end: f64) -> Result<Self, Error> {
        Self::on(Ground::new(mesh, false), sources, t_end)
    }

    /// As [`new`](Self::new), for sources that may be negative.
    ///
    /// # Errors
    /// Refuses a source that is not finite, malformed, or wholly outside the domain.
    pub fn signed(sources: &[Source], mesh: Arc<Mesh>, t_end: f64) -> Result<Self, Error> {
        Self::on(Ground::new(mesh, true), sources, t_end)
    }

    fn on(ground: Ground, sources: &[Source], t_end: f64) -> Result<Self, Error> {
        let mut warnings = Vec::new();
        let mut pieces = Vec::new();
        for (index, source) in sources.iter().enumerate() {
            let mut warn = |remark: String| warnings.push(format!("source {} {remark}", index + 1));
            let piece = Piece::new(source, &ground, t_end, &mut warn);
            pieces.push(piece.map_err(|fault| Error::in_source(index, &fault))?);
        }
        Ok(Self { ground, pieces, warnings, moments: Vec::new(), shares: None })
    }

    /// What the user should know: each source that overhangs the domain, or never pours.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The times after zero at which a source switches on or off, in order.
    pub fn switch_times(&self) -> Vec<f64> {
        let mut times: Vec<f64> = self.pieces.iter().flat_map(|piece| piece.window).collect();
        times.retain(|&time| time > 0.0 && time.is_finite());
        times.sort_by(f64::total_cmp);
        times.dedup();
        times
    }

    /// How the sources move and change until `t_end`, for sand with this slope of repose.
    #[doc(hidden)]
    pub fn change(&self, t_end: f64, repose: f64) -> Change {
        let (mesh, mut change) = (&*self.ground.mesh, Change::default());
        for Piece { window, rate, form } in &self.pieces {
            let span = [window[0], window[1].min(t_end)];
            match form {
                Form::Moving(route) => change.add_route(mesh, route, span, *rate, repose),
                Form::Varying(formula) if span[0] < span[1] => {
                    change.add_formula(mesh, formula, span)
                }
                _ => {}
            }
        }
        change
    }

    /// The moments ∫_σ fⁿ λᵢ for each corner i of each cell σ, for the step of length
    /// `tau` from `time`. Steps may be asked for in any order.
    ///
    /// # Errors
    /// Refuses a formula that turns negative or not finite in this step, or that has thousands of
    /// pulses in it.
    pub fn moments(&mut self, time: f64, tau: f64) -> Result<&[f64], Error> {
        let shares: Vec<f64> = self.pieces.iter().map(|piece| piece.share(time, tau)).collect();
        if self.shares.as_ref() == Some(&shares) {
            return Ok(&self.moments);
        }
        let mesh = &*self.ground.mesh;
        self.shares = None;
        self.moments = vec![0.0; mesh.cells().len()];
        let mut fixed = true;
        for (index, (piece, &share)) in self.pieces.iter().zip(&shares).enumerate() {
            let span = [time.max(piece.window[0]), (time + tau).min(piece.window[1])];
            let mut pour = |weight: f64, footprint: &Footprint| {
                footprint.pour(piece.rate * share * weight, mesh.corners(), &mut self.moments);
            };
            fixed &= share == 0.0 || matches!(piece.form, Form::Fixed(_));
            match &piece.form {
                _ if share == 0.0 => {}
                Form::Fixed(footprint) => pour(1.0, footprint),
                Form::Moving(route) => route.sweep(&self.ground, span, pour),
                Form::Varying(formula) => {
                    let panels = Panels::new(mesh, formula, span);
                    if !panels.is_complete {
                        return Err(Error::in_source(index, &too_quick(span)));
                    }
                    let rule = panels.rule();
                    let times = [0, rule.len() / 2, rule.len() - 1].map(|node| rule[node].0);
                    let field = Field::new(&self.ground, formula).focused(&times);
                    for (time, weight) in rule {
                        let footprint = field.footprint(time);
                        pour(weight, &footprint.map_err(|fault| Error::in_source(index, &fault))?);
                    }
                }
            }
        }
        self.shares = fixed.then_some(shares);
        Ok(&self.moments)
    }

    /// The moments ∫_σ f(·, instant) λᵢ, at an instant within the step of length `tau` from
    /// `time`. At either end of the step it is the limit from inside.
    ///
    /// # Errors
    /// Refuses a formula that is negative or not finite then.
    pub fn moments_at(&self, instant: f64, time: f64, tau: f64) -> Result<Vec<f64>, Error> {
        let margin = (1e-9 * tau).max(128.0 * f64::EPSILON * (time + tau)).min(tau / 2.0);
        let instant = instant.max(time + margin).min(time + tau - margin);
        let mesh = &*self.ground.mesh;
        let mut moments = vec![0.0; mesh.cells().len()];
        for (index, piece) in self.pieces.iter().enumerate() {
            let mut pour = |weight: f64, footprint: &Footprint| {
                footprint.pour(piece.rate * weight, mesh.corners(), &mut moments);
            };
            match &piece.form {
                _ if !(piece.window[0]..piece.window[1]).contains(&instant) => {}
                Form::Fixed(footprint) => pour(1.0, footprint),
                Form::Moving(route) => route.sweep(&self.ground, [instant; 2], pour),
                Form::Varying(formula) => {
                    let footprint =
                        Field::new(&self.ground, formula).focused(&[instant]).footprint(instant);
                    pour(1.0, &footprint.map_err(|fault| Error::in_source(index, &fault))?);
                }
            }
        }
        Ok(moments)
    }
}

/// The fault of a formula whose mean over a step cannot be found.
fn too_quick([start, end]: [f64; 2]) -> String {
    format!(
        "changes too often between t = {} and {} for its mean to be found; give a smaller `tau`",
        number(start),
        number(end)
    )
}

impl Piece {
    fn new(
        mut source: &Source,
        ground: &Ground,
        t_end: f64,
        warn: &mut impl FnMut(String),
    ) -> Result<Self, String> {
        let mut window = [0.0, f64::INFINITY];
        while let Source::During { from, until, source: inner } = source {
            let until = until.unwrap_or(f64::INFINITY);
            if !(*from >= 0.0 && *from < until) {
                return Err(format!("pours from {from} until {until}, but needs 0 ≤ from < until"));
            }
            window = [window[0].max(*from), window[1].min(until)];
            source = inner;
        }
        let span = [window[0], window[1].min(t_end)];
        if span[0] >= span[1] && t_end > 0.0 {
            warn(format!("never pours before the run ends at t = {}", number(t_end)));
        }
        let (rate, form) = match source {
            Source::Formula(formula) => (1.0, Form::of_formula(formula, ground, span, warn)?),
            Source::Array(array) => (1.0, Form::of_array(array, ground, warn)?),
            shape => {
                let (rate, anchor, form) = Form::of_shape(shape, ground)?;
                let at = place(ground.mesh.dim(), anchor);
                if !rate.is_finite() && ground.signed {
                    return Err(format!("at {at} has a rate of {rate}, which must be finite"));
                }
                if !(rate.is_finite() && (rate >= 0.0 || ground.signed)) {
                    return Err(format!(
                        "at {at} has a rate of {rate}; a source only adds sand, so its rate must be \
                         finite and not negative, unless the case has `signed: true`"
                    ));
                }
                form.check_landing(ground, anchor, span, warn)?;
                (rate, form)
            }
        };
        Ok(Self { window, rate, form })
    }

    /// The share of a step for which it pours. Rounding in the times is not a share.
    fn share(&self, time: f64, tau: f64) -> f64 {
        let end = time + tau;
        let rounding = (64.0 * f64::EPSILON * end / tau).min(1e-6);
        let idle = ((self.window[0] - time).max(0.0) + (end - self.window[1]).max(0.0)) / tau;
        match 1.0 - idle {
            share if share < rounding => 0.0,
            _ if idle < rounding => 1.0,
            share => share,
        }
    }
}

impl Form {
    fn of_formula(
        formula: &Formula,
        ground: &Ground,
        [start, end]: [f64; 2],
        warn: &mut impl FnMut(String),
    ) -> Result<Self, String> {
        let field = Field::new(ground, formula);
        if formula.depends_on_time() {
            for probe in (0..PROBE_TIMES).filter(|_| start < end && end.is_finite()) {
                field.probe(start + (end - start) * (probe as f64 + 0.5) / PROBE_TIMES as f64)?;
            }
            return Ok(Self::Varying(formula.clone()));
        }
        Self::of_field(field.footprint(0.0)?, warn)
    }

    fn of_array(
        array: &Array,
        ground: &Ground,
        warn: &mut impl FnMut(String),
    ) -> Result<Self, String> {
        let mesh = &*ground.mesh;
        let mut footprint = Footprint::default();
        for (cell, own) in array.on(mesh)?.chunks_exact(mesh.corners()).enumerate() {
            if !ground.signed && own.iter().any(|&moment| moment < 0.0) {
                let at = place(mesh.dim(), mesh.centre(cell));
                return Err(format!(
                    "is negative near {at}; a source only adds sand, unless the case has \
                     `signed: true`"
                ));
            }
            footprint.add_moments(cell, [0, 1, 2].map(|i| own.get(i).copied().unwrap_or(0.0)));
        }
        Self::of_field(footprint, warn)
    }

    fn of_field(footprint: Footprint, warn: &mut impl FnMut(String)) -> Result<Self, String> {
        if footprint.is_empty() {
            warn("is zero on the whole mesh, so it pours nothing".into());
        }
        if !footprint.total().is_finite() {
            return Err("has an infinite total".into());
        }
        Ok(Self::Fixed(footprint))
    }

    /// The rate of a shape, a point by which to name it, and its form at a unit rate.
    fn of_shape(source: &Source, ground: &Ground) -> Result<(f64, Point, Self), String> {
        let dim = ground.mesh.dim();
        let first_of = |points: &[Point], least: usize| {
            if let Some(&[x, y]) = points.iter().find(|p| !p.iter().all(|x| x.abs() < 1e100)) {
                Err(format!("has the position ({x:?}, {y:?}), which is out of range"))
            } else if let Some(&point) = points.iter().find(|point| dim == 1 && point[1] != 0.0) {
                Err(format!("lies at {}, but in one dimension y is 0", place(2, point)))
            } else if points.len() < least {
                Err(format!("needs {least} or more points, but has {}", points.len()))
            } else {
                Ok(points[0])
            }
        };
        let sized = |radius: f64| {
            let fault = || format!("has a radius of {radius:?}, which must be positive and finite");
            (radius > 0.0 && radius < 1e100).then_some(radius).ok_or_else(fault)
        };
        Ok(match *source {
            Source::Disk { centre, radius, rate } => {
                let anchor = first_of(&[centre], 1)?;
                (rate, anchor, Self::Fixed(disk::disk(ground, centre, sized(radius)?)))
            }
            Source::Point { at, rate } => {
                (rate, first_of(&[at], 1)?, Self::Fixed(line::point(ground, at)))
            }
            Source::Line { ref points, rate } => {
                (rate, first_of(points, 2)?, Self::Fixed(line::line(ground, points)))
            }
            Source::Polygon { .. } if dim == 1 => {
                return Err("is a Polygon, but the domain has one dimension; use a Line".into());
            }
            Source::Polygon { ref points, rate } => {
                (rate, first_of(points, 3)?, Self::Fixed(polygon::polygon(ground, points)?))
            }
            Source::Moving { ref path, radius, rate } => {
                let (times, points): (Vec<f64>, Vec<Point>) = path.iter().copied().unzip();
                if !times.iter().all(|t| t.abs() < 1e100) || !times.is_sorted_by(|a, b| a < b) {
                    return Err("has a path whose times are not finite and rising".into());
                }
                let radius = if radius == 0.0 { 0.0 } else { sized(radius)? };
                (rate, first_of(&points, 2)?, Self::Moving(Route { path: path.clone(), radius }))
            }
            Source::Formula(_) | Source::Array(_) | Source::During { .. } => {
                unreachable!("these are not shapes")
            }
        })
    }

    /// Refuses a shape that misses the domain, and warns of one that overhangs it.
    fn check_landing(
        &self,
        ground: &Ground,
        anchor: Point,
        span: [f64; 2],
        warn: &mut impl FnMut(String),
    ) -> Result<(), String> {
        let mut landed = 0.0;
        match self {
            Self::Fixed(footprint) => landed = footprint.total(),
            Self::Moving(route) if span[0] < span[1] => {
                // A run without an end is judged by the length of the path.
                let last = route.path[route.path.len() - 1].0;
                let end = if span[1].is_finite() { span[1] } else { last.max(span[0]) };
                route.sweep(ground, [span[0], end], |share, part| landed += share * part.total());
            }
            _ => return Ok(()),
        }
        let at = |point| place(ground.mesh.dim(), point);
        if landed.is_nan() || landed < 1e-9 {
            let [low, high] = ground.mesh.bounds();
            let inside = (0..2).all(|k| (low[k]..=high[k]).contains(&anchor[k]));
            let hint = if inside { "but has no cell there" } else { "so check its coordinates" };
            return Err(format!(
                "at {} misses the domain, which reaches from {} to {}, {hint}",
                at(anchor),
                at(low),
                at(high)
            ));
        }
        if landed < 1.0 - 1e-7 {
            let lost: f64 = format!("{:.2e}", 100.0 * (1.0 - landed)).parse().unwrap_or_default();
            warn(format!(
                "at {} overhangs the domain: {}% of its sand falls outside, and is not counted \
                 as poured",
                at(anchor),
                number(lost)
            ));
        }
        Ok(())
    }
}
