//! Piles that are given by their shape: what stands under a crest, or inside a toe line.

mod crests;
pub(crate) mod fill;
pub(crate) mod profile;
mod toes;

use std::cell::Cell;
use std::f64::consts::PI;

use sandflux_mesh::plane::{distance, minus};
use sandflux_model::area_and_centroid;
use sandflux_model::number::short;
use sandflux_raster::Raster;
use sandflux_scheme::Cancel;

use self::crests::Crests;
use self::fill::Fill;
use self::profile::Profile;
use self::toes::Toes;
use crate::search::{Ending, Trial, level_for};
use crate::{Crest, Design, Fault, Notice, Place, Plan, Top};

/// A level is first found on about so many cells.
const ROUGH_CELLS: usize = 25_000;

impl Design {
    /// A guess at how far the toe lies from a place, before any marching.
    pub fn reach(&self, place: &Place, slope: f64, ground: &Raster) -> f64 {
        let over = |level: f64| level - ground.at(place.outline()[0]).unwrap_or(level);
        let depth = match &self.top {
            _ if self.toes.is_some() => 0.0,
            Top::Level(level) => over(*level),
            Top::Elevations(all) => over(all.iter().flatten().copied().fold(f64::MIN, f64::max)),
            Top::Holding(volume) => level_height(std::slice::from_ref(place), slope, *volume),
            Top::Highest => 0.0,
        };
        Profile { slope, lifts: self.lifts }.run(depth.max(0.0))
    }
}

enum Shape {
    Crests(Crests),
    /// The greatest pile that the toes allow with no berms.
    Toes(Toes, Box<Fill>),
}

/// Makes a design at any level.
pub(crate) struct Designer<'a> {
    ground: &'a Raster,
    plan: &'a Plan,
    design: &'a Design,
    cancel: &'a Cancel,
    shape: Shape,
    /// What the user should know.
    pub notices: Vec<Notice>,
    /// How often the pile has been made.
    pub passes: Cell<u64>,
}

impl<'a> Designer<'a> {
    pub fn new(
        ground: &'a Raster,
        plan: &'a Plan,
        design: &'a Design,
        cancel: &'a Cancel,
    ) -> Result<Self, Fault> {
        let mut notices = Vec::new();
        let shape = match &design.toes {
            Some(holes) => {
                let toes = Toes::new(ground, plan, holes, &mut notices)?;
                let plain = Profile { slope: plan.slope, lifts: None };
                let greatest = toes.fill(ground, plain, None, cancel)?;
                Shape::Toes(toes, greatest.into())
            }
            None => Shape::Crests(Crests::new(ground, plan, &design.top, &mut notices)?),
        };
        Ok(Self { ground, plan, design, cancel, shape, notices, passes: Cell::new(0) })
    }

    /// The pile that was asked for, and the elevation of its top.
    pub fn solve(&mut self) -> Result<Trial<Fill>, Fault> {
        let level = match (&self.design.top, &self.shape) {
            (&Top::Holding(volume), _) => return self.holding(volume),
            (&Top::Level(level), _) => level,
            (_, Shape::Crests(crests)) => crests.highest,
            (_, Shape::Toes(_, greatest)) => greatest.summit(self.ground),
        };
        match self.floors().into_iter().enumerate().find(|(_, floor)| *floor >= level) {
            Some((index, _)) if matches!(self.design.top, Top::Elevations(_)) => Err(Fault::input(
                "nothing-to-fill",
                format!(
                    "the crest of place {} is nowhere above the ground\n  help: its Z is an elevation, \
                 and not a thickness",
                    index + 1
                ),
            )),
            Some((index, floor)) if self.design.top != Top::Highest => {
                Err(nothing_to_fill(index, floor, level))
            }
            _ => self.attempt(level),
        }
    }

    /// For each place, the level at which it would begin to hold sand.
    pub fn floors(&self) -> Vec<f64> {
        match &self.shape {
            Shape::Crests(crests) => crests.lowest.iter().map(|spot| spot.floor).collect(),
            Shape::Toes(toes, _) => toes.floors.clone(),
        }
    }

    /// The pile on its way to the `last`, when it is up to a level.
    pub fn stage(&self, level: f64, last: &Fill) -> Result<Fill, Fault> {
        match self.shape {
            Shape::Crests(_) => Ok(self.attempt(level)?.shape),
            Shape::Toes(..) => Ok(last.under(level, self.ground)),
        }
    }

    /// The thickest and the highest points of the top, which need not be centres of cells.
    pub fn tops(&self, level: f64, fill: &Fill) -> Vec<Crest> {
        let Shape::Crests(crests) = &self.shape else {
            let is_cut =
                |&(cell, depth): &(usize, f64)| depth == level - self.ground.values()[cell];
            let thickest = fill.depths().filter(is_cut).max_by(|a, b| a.1.total_cmp(&b.1));
            let at = |cell| self.ground.grid().centre(cell);
            return Vec::from_iter(thickest.map(|(cell, thickness)| Crest {
                at: at(cell),
                thickness,
                elevation: level,
            }));
        };
        crests.tops(level, self.ground.grid().origin)
    }

    fn attempt(&self, level: f64) -> Result<Trial<Fill>, Fault> {
        let (ground, cancel) = (self.ground, self.cancel);
        let profile = Profile { slope: self.plan.slope, lifts: self.design.lifts };
        let fill = match &self.shape {
            Shape::Crests(crests) => crests.fill(ground, profile, level, cancel)?,
            Shape::Toes(_, greatest) if profile.lifts.is_none() => greatest.under(level, ground),
            Shape::Toes(toes, greatest) => {
                let quick = toes.with_berms(ground, profile, level, greatest);
                quick
                    .map_or_else(|| toes.fill(ground, profile, Some(level), cancel), Ok)?
                    .under(level, ground)
            }
        };
        self.passes.set(self.passes.get() + 1);
        Ok(fill.at(level, ground))
    }

    /// The level on coarser cells, if there are so many that this saves passes.
    fn rough_level(&self) -> Option<f64> {
        let stride = Some((self.ground.values().len() / ROUGH_CELLS).isqrt())
            .filter(|&stride| stride > 3)?;
        let ground = self.ground.coarsened(stride);
        Some(Designer::new(&ground, self.plan, self.design, self.cancel).ok()?.solve().ok()?.level)
    }

    fn holding(&mut self, volume: f64) -> Result<Trial<Fill>, Fault> {
        let floor = self.floors().into_iter().fold(f64::MAX, f64::min);
        let (guess, highest) = match &self.shape {
            Shape::Crests(_) => {
                (floor + level_height(&self.plan.places, self.plan.slope, volume), f64::MAX)
            }
            Shape::Toes(_, greatest) => [greatest.summit(self.ground); 2].into(),
        };
        let first = self
            .attempt(self.rough_level().filter(|&z| z > floor && z < highest).unwrap_or(guess))?;
        let (found, ending) =
            level_for(volume, [floor, highest], first, |level| self.attempt(level))?;
        let [asked, level, held] = [volume, found.level, found.volume].map(short);
        match ending {
            // What a message gave as the greatest volume has been rounded.
            Ending::Short if found.volume < volume * (1.0 - 1e-5) => {
                return Err(Fault::input("does-not-fit", format!(
                    "a volume of {asked} does not fit inside the toe line: the greatest pile there \
                     holds {held}\n  help: give less, or a wider outline"
                )));
            }
            Ending::Jump(less) if found.volume > 1.001 * volume => self.notices.push(Notice::new("volume-jumps", format!(
                "no level holds just {asked}: at {level} the pile's volume jumps from {} to {held}, as \
                 when it overflows into a hollow; the results are of the larger pile",
                short(less)
            ))),
            _ => {}
        }
        for (index, _) in self.floors().iter().enumerate().filter(|(_, z)| **z >= found.level) {
            self.notices.push(Notice::new(
                "place-above-level",
                format!("place {} lies above that level, and gets no sand", index + 1),
            ));
        }
        Ok(found)
    }
}

/// The H at which the places would hold a volume on level ground, if they were convex and apart:
/// V = Σ A·H + P·H²/(2·k0) + π·H³/(3·k0²), with their areas A and perimeters P.
fn level_height(places: &[Place], slope: f64, volume: f64) -> f64 {
    let terms = |place: &Place| {
        let line = place.outline();
        let line = Vec::from_iter(line.iter().map(|&point| minus(point, line[0])));
        let length: f64 = line.windows(2).map(|ends| distance(ends[0], ends[1])).sum();
        let (area, sides) =
            if place.is_area() { (area_and_centroid(&line).0.abs(), 1.0) } else { (0.0, 2.0) };
        [area, sides * length / (2.0 * slope), PI / (3.0 * slope * slope)]
    };
    let [a, b, c] =
        places.iter().map(terms).fold([0.0; 3], |sum, t| [0, 1, 2].map(|k| sum[k] + t[k]));
    let over = (volume / c).cbrt().min((volume / b).sqrt()).min(volume / a);
    (0..8).fold(over, |h, _| {
        h - (h * (a + h * (b + h * c)) - volume) / (a + h * (2.0 * b + 3.0 * h * c))
    })
}

/// The refusal of a level that is not above the lowest ground of a place.
pub fn nothing_to_fill(place: usize, ground: f64, level: f64) -> Fault {
    Fault::input(
        "nothing-to-fill",
        format!(
            "the ground at place {} is no lower than {}, so there is nothing to fill up to {level}\n  \
         help: a level is an elevation, and not a thickness",
            place + 1,
            short(ground)
        ),
    )
}
