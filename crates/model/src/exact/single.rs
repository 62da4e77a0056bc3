//! The piles of one steady source, and how to tell them from the support.

use sandflux_mesh::{Mesh, Point};
use sandflux_spaces::p1::gradient;

use super::chute::{Chute, ChuteState};
use super::radial::{Hill, Radial, RadialState};
use super::tilted::TiltedState;
use crate::error::{place, unknown};
use crate::plane::{between, dot, minus, norm, scaled};
use crate::{Error, Source};

/// One steady `Disk` or `Point`, and the ground under it.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Single {
    centre: Point,
    /// The height of the floor under the source.
    level: f64,
    /// The gradient of the floor.
    tilt: Point,
    radial: Radial,
    chute: Option<Chute>,
    /// Points of the boundary that the pile must not reach.
    fence: Vec<Point>,
}

impl Single {
    /// Recognizes a problem from its support at the vertices and its sources.
    /// `open` says that no part of the boundary is a wall.
    pub fn of(
        mesh: &Mesh,
        support: &[f64],
        sources: &[Source],
        repose: f64,
        open: bool,
    ) -> Result<Self, Error> {
        let (centre, radius, rate) = match *sources {
            [Source::Disk { centre, radius, rate }] => (centre, radius, rate),
            [Source::Point { at, rate }] => (at, 0.0, rate),
            _ => return Err(unknown("it needs a single source, a Disk or a Point")),
        };
        let (mut fence, rim) = boundary(mesh, centre);
        let rim = rim.filter(|_| open);
        let clearance = fence.iter().map(|&p| norm(minus(p, centre))).fold(f64::MAX, f64::min);
        if radius > rim.unwrap_or(clearance) * (1.0 + 1e-9) {
            return Err(unknown("the source overhangs the domain"));
        }
        if rim.is_some() {
            fence.clear();
        }
        let rim = rim.unwrap_or(f64::INFINITY);
        let radial = Radial { dim: mesh.dim(), repose, radius, rate, rim, hill: None };
        let level = support.iter().copied().fold(f64::MAX, f64::min);
        let flat = Self { centre, level, tilt: [0.0; 2], radial, chute: None, fence };

        let [low, high] = mesh.bounds();
        let tolerance = 1e-7 * repose * norm(minus(high, low));
        let fits = |exact: &Self| {
            let mut vertices = mesh.points().iter().zip(support);
            vertices.all(|(&point, height)| (exact.support(point) - height).abs() <= tolerance)
        };
        if fits(&flat) {
            return Ok(flat);
        }
        let tilt = gradient(mesh, support, 0);
        let plane = Self {
            level: support[0] - dot(tilt, minus(mesh.points()[0], centre)),
            fence: boundary(mesh, centre).0,
            tilt,
            ..flat
        };
        if fits(&plane) {
            return match radius == 0.0 && norm(tilt) < repose {
                true => Ok(plane),
                false => Err(unknown("a plane needs a Point source, and a slope under repose")),
            };
        }
        if let Some(chute) = Chute::fit(mesh, support, centre, tolerance) {
            let exact = Self { chute: Some(chute), fence: plane.fence, ..flat };
            if fits(&exact) {
                return match radius == 0.0 && chute.slope > repose && chute.is_clear(mesh, centre) {
                    true => Ok(exact),
                    false => Err(unknown(
                        "a chute needs a slope over repose, and a Point source above its foot \
                         whose fall line stays in the domain",
                    )),
                };
            }
        }
        let hill = fit_hill(mesh, support, centre, level + tolerance, level);
        let cone = Self { radial: Radial { hill, ..radial }, ..flat };
        match hill {
            Some(hill) if fits(&cone) => {
                let base = hill.base() * (1.0 + 1e-9);
                match hill.slope > repose && radius <= base && hill.base() <= rim {
                    true => Ok(cone),
                    false => Err(unknown(
                        "a cone must be steeper than repose, and no narrower than the source",
                    )),
                }
            }
            _ => Err(unknown(
                "the support is not flat, a plane, a chute, a bench, or a cone centred on the source",
            )),
        }
    }

    /// The solution with M_ε in place of M. It is known only on a steep cone; any other is kept.
    pub fn regularized(mut self, epsilon: f64) -> Self {
        if let Some(hill) = &mut self.radial.hill {
            hill.epsilon = epsilon;
        }
        self
    }

    /// Which solution this is, in a few words.
    pub fn name(&self) -> &'static str {
        if let Some(chute) = self.chute {
            return if chute.is_bench() { "bench" } else { "chute" };
        }
        match self.radial.hill {
            Some(hill) if hill.epsilon > 0.0 => "regularized steep cone",
            Some(_) => "steep cone",
            None if self.tilt == [0.0; 2] => "flat",
            None => "tilted plane",
        }
    }

    /// The centre of the source.
    pub fn centre(&self) -> Point {
        self.centre
    }

    /// The solution at a time, or why it does not hold then.
    pub fn at(&self, time: f64) -> Result<SingleState, String> {
        let pile = if time * self.radial.rate == 0.0 {
            Pile::Bare
        } else if let Some(chute) = self.chute {
            Pile::Chute(chute.at(&self.radial, time)?)
        } else if self.tilt == [0.0; 2] {
            Pile::Radial(self.radial.at(time)?)
        } else {
            Pile::Tilted(TiltedState::new(&self.radial, self.tilt, time))
        };
        let state = SingleState { problem: Self { fence: Vec::new(), ..*self }, pile };
        match self.fence.iter().find(|&&point| state.thickness(point) > 0.0) {
            Some(&point) => Err(format!(
                "the pile has reached the boundary at {}",
                place(self.radial.dim, point)
            )),
            None => Ok(state),
        }
    }

    fn support(&self, point: Point) -> f64 {
        let offset = minus(point, self.centre);
        let hill = self.radial.hill.map_or(0.0, |hill| hill.at(norm(offset)));
        let chute = self.chute.map_or(0.0, |chute| chute.height(offset));
        self.level + dot(self.tilt, offset) + hill + chute
    }
}

/// An exact solution at one time.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct SingleState {
    problem: Single,
    pile: Pile,
}

#[derive(Debug, Clone, PartialEq)]
enum Pile {
    Bare,
    Radial(RadialState),
    Tilted(TiltedState),
    Chute(ChuteState),
}

impl SingleState {
    /// The support w0.
    pub fn support(&self, point: Point) -> f64 {
        self.problem.support(point)
    }

    /// The thickness w − w0.
    pub fn thickness(&self, point: Point) -> f64 {
        let offset = minus(point, self.problem.centre);
        match &self.pile {
            Pile::Bare => 0.0,
            Pile::Radial(pile) => pile.thickness(norm(offset)),
            Pile::Tilted(pile) => pile.thickness(offset),
            Pile::Chute(pile) => pile.thickness(offset),
        }
    }

    /// The flux q, which points away from the pile's apex. At the apex it is given as zero, and
    /// so it is on a stream in two dimensions, which has no width.
    pub fn flux(&self, point: Point) -> Point {
        let offset = minus(point, self.problem.centre);
        let distance = norm(offset);
        let size = match &self.pile {
            Pile::Radial(pile) if distance > 0.0 => pile.flux(distance),
            Pile::Tilted(pile) if distance > 0.0 => pile.flux(offset),
            Pile::Chute(pile) => return pile.flux(offset),
            _ => return [0.0; 2],
        };
        scaled(offset, size / distance)
    }
}

/// The ends of each boundary facet and its point nearest to `centre`; and the radius of
/// the domain, if it is an interval or a disc about `centre`.
pub(super) fn boundary(mesh: &Mesh, centre: Point) -> (Vec<Point>, Option<f64>) {
    let mut points = Vec::new();
    let (mut least, mut most, mut longest) = (f64::MAX, 0.0_f64, 0.0_f64);
    for ends in mesh.boundary_facets().map(|facet| mesh.facet(facet)) {
        let [a, b] = [ends[0], ends[ends.len() - 1]].map(|vertex| mesh.points()[vertex as usize]);
        let span = minus(b, a);
        let share = if a == b { 0.0 } else { dot(minus(centre, a), span) / dot(span, span) };
        points.extend([a, b, between(a, b, share.clamp(0.0, 1.0))]);
        for distance in [a, b].map(|end| norm(minus(end, centre))) {
            (least, most) = (least.min(distance), most.max(distance));
        }
        longest = longest.max(norm(span));
    }
    let round = most - least <= 1e-7 * most && longest <= 0.6 * most;
    (points, round.then_some(most))
}

/// The cone through the highest and the lowest of the vertices that are over `threshold`.
fn fit_hill(
    mesh: &Mesh,
    support: &[f64],
    centre: Point,
    threshold: f64,
    level: f64,
) -> Option<Hill> {
    let raised = || support.iter().zip(mesh.points()).filter(|&(&height, _)| height > threshold);
    let (top, near) = raised().max_by(|a, b| a.0.total_cmp(b.0))?;
    let (bottom, far) = raised().min_by(|a, b| a.0.total_cmp(b.0))?;
    let [near, far] = [near, far].map(|&point| norm(minus(point, centre)));
    let slope = (top - bottom) / (far - near);
    (slope > 0.0).then_some(Hill { height: top - level + slope * near, slope, epsilon: 0.0 })
}
