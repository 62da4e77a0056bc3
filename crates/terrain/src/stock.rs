//! Grids a survey as finely as the stock on it needs, to be measured or drawn down.
//!
//! Outlines say where the stock is. Without them, a probe on each face finds where the survey leaves
//! its floor, and how much of the volume the cells miss: a whole pile may lie between their centres.

use sandflux_formats::terrain::{bounds, brief};
use sandflux_mesh::Point;
use sandflux_mesh::plane::distance;
use sandflux_raster::Raster;

use crate::fitting::{IN_A_WINDOW, Window, area, common, extent, grown, union};
use crate::survey::{Face, Ground, Probes, corners, cross};
use crate::{Error, Terrain};

/// An outline should have the first number of cells, and draws a warning under the second.
const IN_AN_OUTLINE: [f64; 2] = [400.0, 100.0];
/// Cells are halved while they miss the first share of the volume. The second draws a warning.
const MISSED: [f64; 2] = [0.003, 0.01];
/// A face that is so many cells wide hides nothing between their centres.
const WIDE: f64 = 4.0;
/// Heights that differ by less than this share of their size are equal.
const ROUNDING: f64 = 1e-10;

/// What stock lies on.
#[derive(Clone, Copy)]
pub enum Under<'a> {
    /// A level floor.
    Level(f64),
    /// Another terrain.
    Surface(&'a Terrain),
}

/// The part of a survey on finer cells, unless its own will do; and a warning if they are too coarse.
pub type Gridded = (Option<Terrain>, Option<String>);

/// A point on a face, and the stock's depth there.
struct Sounding {
    at: Point,
    depth: f64,
    area: f64,
    width: f64,
}

impl Terrain {
    /// For outlines within a box, of which the smallest has the area `least`.
    ///
    /// # Errors
    /// As [`Self::regrid`].
    pub fn round_outlines(&self, window: Window, least: f64) -> Result<Gridded, Error> {
        let Some(window) = self.faces().and(self.with_margin(window)) else {
            return Ok((None, None));
        };
        let [usual, finest] = self.sides(window);
        let site = self.finer(window, (least / IN_AN_OUTLINE[0]).sqrt().clamp(finest, usual))?;
        let cells = least / site.as_ref().unwrap_or(self).dem().grid().cell_area();
        let warning = (cells < IN_AN_OUTLINE[1]).then(|| {
            format!(
                "the smallest outline covers only {} cell(s) of one grid over them all, so its volume is rough; \
                 take outlines that lie far apart one at a time",
                cells.round()
            )
        });
        Ok((site, warning))
    }

    /// For all that lies over or under a floor, and for some further points.
    ///
    /// # Errors
    /// As [`Self::regrid`].
    pub fn round_stock(&self, floor: Under<'_>, kept: Option<Window>) -> Result<Gridded, Error> {
        let Some(own) = self.faces() else { return Ok((None, None)) };
        let (surveys, reach) = match floor {
            Under::Level(_) => ([Some(own), None], own.bounds()),
            Under::Surface(other) => ([Some(own), other.triangles()], other.dem().grid().bounds()),
        };
        let soundings =
            surveys.map(|faces| faces.map_or(Vec::new(), |faces| self.sound(faces, floor)));
        // A raster, or a cloud that was thinned, has heights that no face shows.
        let is_known = surveys.iter().flatten().all(|survey| survey.cloud.is_empty());
        let differing = (surveys.iter().flatten().zip(&soundings))
            .flat_map(|(survey, soundings)| all_faces(survey).zip(soundings))
            .filter(|(_, sounding)| sounding.depth != 0.0)
            .map(|(face, _)| bounds(&face))
            .reduce(union)
            .filter(|_| is_known && (surveys[1].is_some() || matches!(floor, Under::Level(_))));
        let stock = common(differing.unwrap_or(reach), reach);
        let Some(window) = self.with_margin(kept.map_or(stock, |kept| union(kept, stock))) else {
            return Ok((None, None));
        };
        let [mut side, finest] = self.sides(window);
        loop {
            let site = self.finer(window, side)?;
            let top = site.as_ref().unwrap_or(self).dem();
            let missed = if is_known { missed(&soundings, &depths(top, floor)?) } else { 0.0 };
            let cell = top.grid().cell[0];
            if missed <= MISSED[0] || side.min(cell) <= finest {
                let warning = (missed > MISSED[1]).then(|| {
                    format!(
                        "cells {} {} wide over all the stock miss about {:.0}% of its volume; outline each pile \
                         with `toe`, and take those that lie far apart one at a time",
                        brief(cell),
                        top.reading().unit,
                        100.0 * missed
                    )
                });
                return Ok((site, warning));
            }
            side = (0.5 * cell).max(finest);
        }
    }

    /// Its triangles, unless it is a raster or fills one.
    fn triangles(&self) -> Option<&Ground> {
        self.ground().filter(|ground| ground.lattice.is_none())
    }

    /// Those, unless its cells were given.
    fn faces(&self) -> Option<&Ground> {
        self.triangles().filter(|_| !self.sized)
    }

    /// Its part of a box and of a tenth more, if it has any.
    fn with_margin(&self, window: Window) -> Option<Window> {
        let [width, height] = extent(window);
        let window = common(grown(window, 0.1 * width.max(height)), self.dem().grid().bounds());
        extent(window).iter().all(|&length| length > 0.0).then_some(window)
    }

    /// The usual side of the cells in a window, and the least.
    fn sides(&self, window: Window) -> [f64; 2] {
        [0, 2].map(|k| (area(window) / IN_A_WINDOW[k].min(0.9 * self.most_cells)).sqrt())
    }

    fn finer(&self, window: Window, side: f64) -> Result<Option<Self>, Error> {
        (side < self.dem().grid().cell[0]).then(|| self.regrid(window, side)).transpose()
    }

    fn probed(&self, probes: &Probes) -> Vec<f64> {
        let Some(Ground { given, made, .. }) = self.triangles() else {
            return probes.map(|at| self.dem().at(at).unwrap_or(f64::NAN));
        };
        let first = |(given, made): (f64, f64)| if given.is_nan() { made } else { given };
        probes.on(given).into_iter().zip(probes.on(made)).map(first).collect()
    }

    /// One on each face of a survey. Their places in the faces are spread evenly, by the multiples
    /// of two irrational numbers, since noise is less at a face's middle than over all of it.
    fn sound(&self, survey: &Ground, floor: Under<'_>) -> Vec<Sounding> {
        let sounding = |(count, face @ [a, b, c]): (usize, Face)| {
            let [u, v] = [0.754_877_666, 0.569_840_291].map(|x| (x * (count + 1) as f64).fract());
            let [u, v] = if u + v > 1.0 { [1.0 - u, 1.0 - v] } else { [u, v] };
            let sides = [[a, b], [b, c], [c, a]].map(|[p, q]| distance([p[0], p[1]], [q[0], q[1]]));
            Sounding {
                at: [0, 1].map(|k| a[k] + u * (b[k] - a[k]) + v * (c[k] - a[k])),
                depth: 0.0,
                area: 0.5 * cross(face).abs(),
                width: cross(face).abs() / sides.into_iter().fold(0.0, f64::max),
            }
        };
        let mut soundings = Vec::from_iter(all_faces(survey).enumerate().map(sounding));
        let probes = Probes::new(soundings.iter().map(|sounding| sounding.at));
        let floors = match floor {
            Under::Level(z) => vec![z; soundings.len()],
            Under::Surface(other) => other.probed(&probes),
        };
        for ((sounding, top), floor) in soundings.iter_mut().zip(self.probed(&probes)).zip(floors) {
            let is_level = sounding.area == 0.0 || (top - floor).abs() <= ROUNDING * top.abs();
            sounding.depth = if is_level { 0.0 } else { top - floor };
        }
        soundings
    }
}

fn all_faces(survey: &Ground) -> impl Iterator<Item = Face> {
    corners(&survey.given).chain(corners(&survey.made))
}

/// How far a surface is from its floor.
fn depths(top: &Raster, floor: Under<'_>) -> Result<Raster, Error> {
    let depths = match floor {
        Under::Level(floor) => top.values().iter().map(|z| (z - floor).abs()).collect(),
        Under::Surface(other) => {
            let floors = other.heights_on(top.grid())?;
            top.values().iter().zip(floors.values()).map(|(z, floor)| (z - floor).abs()).collect()
        }
    };
    Ok(Raster::new(*top.grid(), depths))
}

/// The share of fill and cut that the cells get wrong, on the narrow faces of either survey.
fn missed(soundings: &[Vec<Sounding>], depths: &Raster) -> f64 {
    let grid = depths.grid();
    let error = |sounding: &Sounding| {
        let seen = depths.get(grid.steps(sounding.at).map(|steps| steps.floor() as i64))?;
        Some(sounding.area * (sounding.depth.abs() - seen)).filter(|error| !error.is_nan())
    };
    let volume = depths.values().iter().filter(|z| !z.is_nan()).sum::<f64>() * grid.cell_area();
    let share = |soundings: &Vec<Sounding>| {
        let narrow = soundings.iter().filter(|sounding| sounding.width < WIDE * grid.cell[0]);
        let error: f64 = narrow.filter_map(error).sum();
        error.abs() / (volume + error.max(0.0))
    };
    soundings.iter().map(share).fold(0.0, f64::max)
}
