//! Even rain f on a level table, which may have walls.
//!
//! With d the distance to the open edge, w = min(f·t, k0·d). Sand runs down the ray to the nearest
//! open point, from the head of that ray at d = L: the ridge, a wall, or the edge of the level top.
//!
//! ```text
//! |q| = f·(L − d)  where rays are parallel,      f·(L² − d²)/(2d)  where they meet in a corner.
//! ```

use std::collections::BTreeMap;

use sandflux_mesh::{Mesh, Point};

use crate::Error;
use crate::error::unknown;
use crate::plane::{between, cross, dot, minus, norm, scaled};

/// Each value takes a pass over the sides, so there is a limit to them.
const MAX_SIDES: usize = 400;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Table {
    pub centre: Point,
    rain: f64,
    repose: f64,
    /// The straight sides, each with the table on its left.
    open: Vec<[Point; 2]>,
    walls: Vec<[Point; 2]>,
}

impl Table {
    pub fn new(
        mesh: &Mesh,
        rain: f64,
        repose: f64,
        is_open: &dyn Fn(usize) -> bool,
    ) -> Result<Self, Error> {
        let [open, walls] = [true, false].map(|kind| sides(mesh, &|facet| is_open(facet) == kind));
        let [low, high] = mesh.bounds();
        let behind = |&[a, b]: &[Point; 2], point: Point| {
            cross(minus(b, a), minus(point, a)) < -1e-9 * norm(minus(b, a)) * norm(minus(high, low))
        };
        let all = || open.iter().chain(&walls);
        if open.is_empty() || all().count() > MAX_SIDES {
            Err(unknown(&format!("a table needs an open side, and at most {MAX_SIDES} in all")))
        } else if !walls.is_empty() && all().any(|side| all().any(|other| behind(side, other[0]))) {
            Err(unknown("a table with walls must be convex"))
        } else {
            Ok(Self { centre: between(low, high, 0.5), rain, repose, open, walls })
        }
    }

    /// The nearest open point, and whether it is the end of a side.
    fn outlet(&self, point: Point) -> (Point, bool) {
        let nearest = |&[a, b]: &[Point; 2]| {
            let share = dot(minus(point, a), minus(b, a)) / dot(minus(b, a), minus(b, a));
            (between(a, b, share.clamp(0.0, 1.0)), !(0.0..=1.0).contains(&share))
        };
        let far = |&(foot, _): &(Point, bool)| dot(minus(point, foot), minus(point, foot));
        self.open.iter().map(nearest).min_by(|a, b| far(a).total_cmp(&far(b))).unwrap_or_default()
    }

    pub fn thickness(&self, point: Point, time: f64) -> f64 {
        (self.repose * norm(minus(point, self.outlet(point).0))).min(self.rain * time)
    }

    pub fn flux(&self, point: Point, time: f64) -> Point {
        let (outlet, corner) = self.outlet(point);
        let d = norm(minus(point, outlet));
        if d == 0.0 {
            return [0.0; 2];
        }
        let up = scaled(minus(point, outlet), 1.0 / d);
        let head = self.head(outlet, up, d).min(self.rain * time / self.repose).max(d);
        scaled(up, -self.rain * (head - d) * if corner { (head + d) / (2.0 * d) } else { 1.0 })
    }

    /// The least s ≥ d at which the point outlet + s·up is on a wall, or is as near to another open
    /// point: s = |v|²/(2·up·v) for the end of a side at v, and δ/(1 − up·n) for its line, which
    /// has the inward normal n and is at a distance δ.
    fn head(&self, outlet: Point, up: Point, d: f64) -> f64 {
        let line = |&[a, b]: &[Point; 2]| {
            let along = scaled(minus(b, a), 1.0 / norm(minus(b, a)));
            (along, cross(along, minus(outlet, a)), cross(along, up))
        };
        let ends = self.open.iter().flatten().map(|&end| minus(end, outlet));
        let ends = ends.map(|v| dot(v, v) / (2.0 * dot(up, v)));
        let lines = self.open.iter().filter_map(|side| {
            let (along, distance, rise) = line(side);
            let s = distance / (1.0 - rise);
            let foot = dot(along, minus(outlet, side[0])) + s * dot(along, up);
            (rise < 1.0 - 1e-9 && (0.0..=norm(minus(side[1], side[0]))).contains(&foot))
                .then_some(s)
        });
        let walls = self.walls.iter().map(line).filter(|wall| wall.2 < -1e-9);
        let all = ends.chain(lines).chain(walls.map(|(_, distance, rise)| -distance / rise));
        all.filter(|&s| s >= d * (1.0 - 1e-9)).fold(f64::INFINITY, f64::min)
    }
}

/// Joins some facets of the boundary into straight sides.
fn sides(mesh: &Mesh, chosen: &dyn Fn(usize) -> bool) -> Vec<[Point; 2]> {
    let point = |vertex: u32| mesh.points()[vertex as usize];
    let turn = |a, b, c: Point| cross(minus(point(b), point(a)), minus(c, point(b)));
    let directed = |facet: usize| {
        let (a, b) = (mesh.facet(facet)[0], mesh.facet(facet)[1]);
        if turn(a, b, mesh.centre(mesh.facet_cells(facet).0)) > 0.0 { (a, b) } else { (b, a) }
    };
    let edges: Vec<_> =
        mesh.boundary_facets().filter(|&facet| chosen(facet)).map(directed).collect();
    let next: BTreeMap<u32, u32> = edges.iter().copied().collect();
    let straight_on = |&(a, b): &(u32, u32)| {
        let c = *next.get(&b)?;
        let ahead = dot(minus(point(b), point(a)), minus(point(c), point(b)));
        (turn(a, b, point(c)).abs() < 1e-6 * ahead).then_some((b, c))
    };
    let followers: BTreeMap<u32, u32> = edges.iter().filter_map(straight_on).collect();
    let side = |&first: &(u32, u32)| {
        let last = std::iter::successors(Some(first), straight_on).last().unwrap_or(first);
        [point(first.0), point(last.1)]
    };
    edges.iter().filter(|(a, b)| followers.get(a) != Some(b)).map(side).collect()
}
