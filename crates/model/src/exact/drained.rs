//! A disc on a level, open table, once its pile has stopped growing and all further sand spills.
//!
//! With d the distance to the edge, w = k0·max (d(y) − |x − y|)₊ over the points y of the source.

use std::f64::consts::{PI, TAU};

use sandflux_mesh::{Mesh, Point};

use super::table::Table;
use crate::Error;
use crate::error::{number, unknown};
use crate::plane::{minus, norm};

/// The points of the disc's rim that are tried as y.
const RIM: u32 = 1024;
/// The pile nears its limit as 1/t². It is there once this many times its tallest cone is poured.
const FLUSHES: f64 = 100.0;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Drained {
    pub centre: Point,
    radius: f64,
    repose: f64,
    /// The steepest pile on the table, k0·d.
    table: Table,
    /// Points of the rim, and that pile's height at each.
    rim: Vec<(Point, f64)>,
    /// The time from which it holds.
    since: f64,
}

impl Drained {
    pub fn new(
        mesh: &Mesh,
        centre: Point,
        radius: f64,
        rate: f64,
        repose: f64,
    ) -> Result<Self, Error> {
        let table = Table::new(mesh, 1.0, repose, &|_| true)?;
        let height = |point: Point| table.thickness(point, f64::INFINITY);
        if height(centre) < repose * radius {
            return Err(unknown("the source overhangs the domain"));
        }
        let on_rim = |k: u32| {
            let (sine, cosine) = (TAU * f64::from(k) / f64::from(RIM)).sin_cos();
            let point = [centre[0] + radius * cosine, centre[1] + radius * sine];
            (point, height(point))
        };
        let rim = (0..RIM).map(on_rim).collect();
        let base = height(centre) / repose + radius;
        let since = FLUSHES * PI / 3.0 * repose * base.powi(3) / rate;
        Ok(Self { centre, radius, repose, table, rim, since })
    }

    /// Why it does not hold at a time, if it does not.
    pub fn check(&self, time: f64) -> Result<(), String> {
        match time >= self.since {
            true => Ok(()),
            false => Err(format!("the pile may grow until t = {}", number(self.since))),
        }
    }

    /// Outside the source, y lies on its rim: d(y) − |x − y| does not fall as y moves towards x.
    pub fn thickness(&self, point: Point) -> f64 {
        if norm(minus(point, self.centre)) <= self.radius {
            return self.table.thickness(point, f64::INFINITY);
        }
        let cone = |&(apex, height): &(Point, f64)| height - self.repose * norm(minus(point, apex));
        self.rim.iter().map(cone).fold(0.0, f64::max)
    }
}
