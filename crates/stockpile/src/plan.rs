//! What to pour where.

use sandflux_mesh::Point;
use sandflux_raster::Raster;
use sandflux_scheme_march::{Settings, Walls};

use crate::{Lifts, Place};

/// What to pour where. Its numbers must be finite, and its places must pass their checks.
#[derive(Debug, Clone, PartialEq)]
pub struct Plan {
    /// The slope of repose, k0.
    pub slope: f64,
    /// The edges that hold sand in.
    pub walls: Walls,
    /// The places.
    pub places: Vec<Place>,
    /// The stretches of pouring, in order. A design has no use for them.
    pub turns: Vec<Turn>,
    /// When to stop.
    pub goal: Goal,
    /// The options of marching.
    pub settings: Settings,
}

/// A stretch of time in which some places are poured on steadily.
#[derive(Debug, Clone, PartialEq)]
pub struct Turn {
    /// When it starts.
    pub start: f64,
    /// When it ends.
    pub end: f64,
    /// The index of each place, and the volume per time that falls there.
    pub rates: Vec<(usize, f64)>,
}

/// When a pour is done.
#[derive(Debug, Clone, PartialEq)]
pub enum Goal {
    /// When its turns are over.
    Volume,
    /// When ground that had less sand than this gets that much.
    Height {
        /// The thickness.
        thickness: f64,
        /// Whether that ends only the present turn.
        for_each: bool,
    },
    /// When the places are filled to a shape.
    Design(Design),
}

/// The shape of a pile on the places of a plan.
#[derive(Debug, Clone, PartialEq)]
pub struct Design {
    /// Where its top is.
    pub top: Top,
    /// If the places are toe lines that it stays inside, the rings within them that stay bare.
    pub toes: Option<Vec<Vec<Point>>>,
    /// The berms in its sides.
    pub lifts: Option<Lifts>,
}

/// The top of a design.
#[derive(Debug, Clone, PartialEq)]
pub enum Top {
    /// At this elevation.
    Level(f64),
    /// At the one elevation at which all the places together hold this volume.
    Holding(f64),
    /// At these elevations, one for each point of each place.
    Elevations(Vec<Vec<f64>>),
    /// As high as toe lines allow.
    Highest,
}

impl Plan {
    /// The sides of a cell with ground that are edges without a wall: the middle of each, the ground
    /// there, and how far the repose falls from the centre to it.
    #[inline]
    pub(crate) fn open_sides<'a>(
        &'a self,
        ground: &'a Raster,
        index: usize,
    ) -> impl Iterator<Item = (Point, f64, f64)> + 'a {
        let grid = ground.grid();
        let cell = [index % grid.size[0], index / grid.size[0]].map(|k| k as i64);
        [[1, 0], [-1, 0], [0, 1], [0, -1]].into_iter().filter_map(move |step: [i64; 2]| {
            let beyond = [cell[0] + step[0], cell[1] + step[1]];
            (ground.get(beyond).is_none() && !self.walls.closes(grid, beyond)).then_some(())?;
            let steps = [0, 1].map(|k| (cell[k] + beyond[k] + 1) as f64 / 2.0);
            let fall = self.slope * grid.cell[usize::from(step[0] == 0)] / 2.0;
            Some((grid.point(steps), ground.continued(cell, steps)?, fall))
        })
    }

    /// Whether a turn pours on more than one point at a time.
    pub(crate) fn is_spread(&self, turn: &Turn) -> bool {
        !matches!(turn.rates[..], [(place, _)] if matches!(self.places[place], Place::Point(_)))
    }
}
