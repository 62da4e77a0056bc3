//! Aronsson's cones: several steady points over a level floor.
//!
//! The surface is k0·maxⱼ (aⱼ − |x − xⱼ|)₊, and each cone rises at its rate over the area Aⱼ on
//! which it is uppermost. That area is star-shaped. Along a ray of it that has the length R,
//!
//! ```text
//! k0·ȧⱼ = rateⱼ / Aⱼ,      Aⱼ = ∮ R²/2 dφ,      |q| = k0·ȧⱼ·(R² − r²)/(2r).
//! ```

use std::f64::consts::PI;

use sandflux_mesh::Point;

use crate::error::unknown;
use crate::plane::{dot, minus, norm, scaled};
use crate::{Error, Source};

const MAX_CONES: usize = 12;
/// The rays by which an area is summed.
const RAYS: usize = 1440;
/// The steps of the midpoint rule. They are equal in ∛t, in which a lone cone grows evenly.
const STEPS: usize = 200;
/// The share of the volume by which the result may be out.
const TOLERANCE: f64 = 1e-4;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Cones {
    repose: f64,
    /// The apex and the rate of each.
    points: Vec<(Point, f64)>,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct ConesState {
    cones: Cones,
    /// aⱼ.
    radii: Vec<f64>,
    /// k0·ȧⱼ.
    speeds: Vec<f64>,
}

impl Cones {
    pub fn new(sources: &[Source], repose: f64) -> Result<Self, Error> {
        let point = |source: &Source| match *source {
            Source::Point { at, rate } if rate > 0.0 => Some((at, rate)),
            _ => None,
        };
        match sources.iter().map(point).collect::<Option<Vec<_>>>() {
            Some(points) if points.len() <= MAX_CONES => Ok(Self { repose, points }),
            _ => Err(unknown(&format!(
                "it needs one Disk, one Moving point, even rain, or up to {MAX_CONES} Points"
            ))),
        }
    }

    pub fn apexes(&self) -> impl Iterator<Item = Point> {
        self.points.iter().map(|point| point.0)
    }

    pub fn at(&self, time: f64) -> Result<ConesState, &'static str> {
        let (ds, count) = (time.cbrt() / STEPS as f64, self.points.len());
        let lone = |&(_, rate): &(Point, f64)| ds * (3.0 * rate / (PI * self.repose)).cbrt();
        let mut radii: Vec<f64> = self.points.iter().map(lone).collect();
        let rays: Vec<Point> =
            (0..RAYS).map(|k| (2.0 * PI * k as f64 / RAYS as f64).sin_cos().into()).collect();
        // ∮ g(R) dφ, round one apex.
        let round = |radii: &[f64], cone: usize, g: &dyn Fn(f64) -> f64| {
            2.0 * PI / RAYS as f64
                * rays.iter().map(|&ray| g(self.reach(radii, cone, ray))).sum::<f64>()
        };
        let speed =
            |radii: &[f64], cone: usize| self.points[cone].1 / round(radii, cone, &|r| r * r / 2.0);
        for s in (1..STEPS).filter(|_| time > 0.0).map(|step| step as f64 * ds) {
            let ahead = |there: &[f64], s: f64, ds: f64| -> Vec<f64> {
                (0..count)
                    .map(|j| radii[j] + ds * 3.0 * s * s * speed(there, j) / self.repose)
                    .collect()
            };
            radii = ahead(&ahead(&radii, s, ds / 2.0), s + ds / 2.0, ds);
        }
        let held =
            |j: usize| round(&radii, j, &|r| self.repose * r * r * (radii[j] / 2.0 - r / 3.0));
        let poured = time * self.points.iter().map(|point| point.1).sum::<f64>();
        if ((0..count).map(held).sum::<f64>() - poured).abs() <= TOLERANCE * poured {
            let speeds = (0..count).map(|cone| speed(&radii, cone)).collect();
            Ok(ConesState { cones: self.clone(), radii, speeds })
        } else {
            Err("one cone has all but buried another")
        }
    }

    /// R, where a ray meets the floor or another cone. One at the offset D, with a radius that is
    /// greater by c, is met at (|D|² − c²)/(2·(ray·D + c)).
    fn reach(&self, radii: &[f64], cone: usize, ray: Point) -> f64 {
        self.apexes().zip(radii).fold(radii[cone], |reach, (apex, radius)| {
            let (offset, c) = (minus(apex, self.points[cone].0), radius - radii[cone]);
            let closing = 2.0 * (dot(ray, offset) + c);
            if closing > 0.0 {
                reach.min((dot(offset, offset) - c * c).max(0.0) / closing)
            } else {
                reach
            }
        })
    }
}

impl ConesState {
    /// The uppermost cone at a point, and aⱼ − |x − xⱼ| for it.
    fn uppermost(&self, point: Point) -> (usize, f64) {
        let runs =
            self.cones.apexes().zip(&self.radii).map(|(apex, a)| a - norm(minus(point, apex)));
        runs.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
    }

    pub fn thickness(&self, point: Point) -> f64 {
        self.cones.repose * self.uppermost(point).1.max(0.0)
    }

    pub fn flux(&self, point: Point) -> Point {
        let (cone, run) = self.uppermost(point);
        let offset = minus(point, self.cones.points[cone].0);
        let r = norm(offset);
        if run <= 0.0 || r == 0.0 {
            return [0.0; 2];
        }
        let reach = self.cones.reach(&self.radii, cone, scaled(offset, 1.0 / r));
        scaled(offset, self.speeds[cone] * ((reach / r).powi(2) - 1.0) / 2.0)
    }
}
