//! Grids a survey as finely as a pile needs, round where that pile comes to lie.
//!
//! Neither is known before the pour. So coarse pours in growing windows find the pile, and its
//! footprint then sets the cell. A window is walled where the survey goes on, so sand that reaches
//! such a side stays there to be seen, and the pour is made again in a wider window.

use sandflux_mesh::Point;
use sandflux_raster::Raster;

use crate::footprint::{Footprint, wall_area};
use crate::{Error, Terrain};

/// The cells across a window in which the pile is looked for.
const SCOUTING: f64 = 100.0;
/// The least and the most cells under a pile. Heights at the centres are right to second order, so
/// only walls ask for more than the least.
const UNDER_A_PILE: [f64; 2] = [15_000.0, 600_000.0];
/// A wall stands up to a cell from its place, which may take this share of the pile's volume.
const WALL_ERROR: f64 = 0.007;
/// Points that fill a grid keep it, as a raster does, under a pile of so many cells or more.
const ON_A_LATTICE: f64 = 100.0;
/// The cells of a window: up to the first it takes in the whole survey, and it has more than the
/// second only to give piles that lie far apart a tenth of their cells, up to the third.
pub(crate) const IN_A_WINDOW: [f64; 3] = [500_000.0, 2_000_000.0, 16_000_000.0];
/// Cells under this share of their coordinates would lose their places to rounding.
const FINEST: f64 = 1e-10;
/// Cells that are at most so many times as wide as they should be will do.
const TOLERANCE: f64 = 1.3;
/// Each refinement sees the footprint better, and so many are enough for any ratio of sizes.
const REFINEMENTS: usize = 6;

/// What the cells under a pile are for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fineness {
    /// Finding a volume.
    Raster,
    /// The shape of a pile whose volume is given, for which walls may be three times as far out.
    Shape,
    /// The vertices of a mesh, which are dearer, and so three times as far apart.
    Mesh,
}

pub(crate) type Window = [Point; 2];

pub(crate) fn extent([low, high]: Window) -> Point {
    [high[0] - low[0], high[1] - low[1]]
}

pub(crate) fn area(window: Window) -> f64 {
    extent(window).iter().product()
}

pub(crate) fn grown([low, high]: Window, margin: f64) -> Window {
    [low.map(|x| x - margin), high.map(|x| x + margin)]
}

pub(crate) fn union(a: Window, b: Window) -> Window {
    [[0, 1].map(|k| a[0][k].min(b[0][k])), [0, 1].map(|k| a[1][k].max(b[1][k]))]
}

pub(crate) fn common(a: Window, b: Window) -> Window {
    [[0, 1].map(|k| a[0][k].max(b[0][k])), [0, 1].map(|k| a[1][k].min(b[1][k]))]
}

impl Terrain {
    /// Whether sand of this thickness on its cells reaches a [cut side](Self::cut_sides).
    pub fn is_outgrown(&self, thickness: &Raster) -> bool {
        self.reached(Footprint::of(thickness).as_ref()).as_flattened().contains(&true)
    }

    fn reached(&self, pile: Option<&Footprint>) -> [[bool; 2]; 2] {
        let (sides, cut) = (pile.map_or([[false; 2]; 2], Footprint::sides), self.cut_sides());
        [0, 1].map(|end| [0, 1].map(|k| sides[end][k] && cut[end][k]))
    }

    /// Pours on a grid that suits the pile, and returns the result, with that grid unless it is
    /// this one. A raster, and a survey whose mesh size was given, keep their cells.
    ///
    /// `places` is the box round the sources, and `reach` a guess at how far the pile spreads from
    /// them. `pour` must put walls on the [cut sides](Self::cut_sides) of the terrain that it is
    /// given. `thickness` finds, in its result, the depth of sand on that terrain's cells.
    ///
    /// # Errors
    /// Those of `pour` and of [`Self::regrid`].
    pub fn fit<T, E: From<Error>>(
        &self,
        places: Window,
        reach: f64,
        fineness: Fineness,
        mut pour: impl FnMut(&Self) -> Result<T, E>,
        thickness: impl Fn(&T) -> &Raster,
    ) -> Result<(Option<Self>, T), E> {
        let Some(ground) = self.ground().filter(|_| !self.sized) else {
            return Ok((None, pour(self)?));
        };
        let (whole, coarsest) = (ground.bounds(), self.dem().grid().cell[0]);
        let clipped = |window: Window| common(window, whole);
        let [everything, usual, most] = IN_A_WINDOW.map(|cells| cells.min(0.95 * self.most_cells));
        let finest = FINEST * whole.as_flattened().iter().fold(0.0, |most, x| x.abs().max(most));
        // Places that lie far apart must each get cells that their piles can cover.
        let across = |window: Window| {
            let margin = (0..2)
                .map(|k| (extent(window)[k] - extent(places)[k]) / 2.0)
                .fold(f64::MAX, f64::min);
            let side = area(clipped(window)).sqrt();
            (margin / 4.0).min(side / SCOUTING).max(side / everything.sqrt())
        };
        let span = extent(places)[0].max(extent(places)[1]);
        let mut window = grown(places, reach.max(0.01 * span).max(1e-2 * coarsest));
        if !extent(clipped(window)).iter().all(|&length| length > 0.0) {
            return Ok((None, pour(self)?));
        }
        let (mut cell, mut needed, mut refinements) = (across(window), places, 0);
        loop {
            let site = self.regrid(window, cell)?;
            let result = pour(&site)?;
            let pile = Footprint::of(thickness(&result));
            let reached = site.reached(pile.as_ref());
            if reached.as_flattened().contains(&true) {
                let size = extent(site.dem().grid().bounds());
                let step =
                    |end: usize, k: usize| if reached[end][k] { size[k] } else { 0.25 * size[k] };
                window = [
                    [0, 1].map(|k| window[0][k] - step(0, k)),
                    [0, 1].map(|k| window[1][k] + step(1, k)),
                ];
                if refinements == 0 {
                    cell = across(window);
                } else {
                    // A stream leaves no sand on its way, and the window must keep room for it.
                    needed = window;
                    cell = cell.max((area(clipped(window)) / usual).sqrt());
                }
                continue;
            }
            // With no sand left, the window is what the sand ran through.
            let by_walls = pile.as_ref().map_or(f64::INFINITY, |pile| {
                WALL_ERROR * pile.volume / wall_area(site.dem(), thickness(&result))
            });
            let (bounds, covered) =
                pile.map_or((window, area(clipped(window))), |pile| (pile.bounds(), pile.area));
            window = clipped(union(
                grown(union(bounds, places), 0.2 * covered.sqrt() + 2.0 * cell),
                needed,
            ));
            let [widest, narrowest] = UNDER_A_PILE.map(|cells| (covered / cells).sqrt());
            let ideal = match fineness {
                Fineness::Raster => by_walls.clamp(narrowest, widest),
                Fineness::Shape => (3.0 * by_walls).clamp(narrowest, widest),
                Fineness::Mesh => 3.0 * widest,
            };
            let least = |cells: f64| (area(window) / cells).sqrt();
            let wanted =
                ideal.max(least(usual).min(10f64.sqrt() * ideal)).max(least(most)).max(finest);
            if refinements == REFINEMENTS || (refinements > 0 && cell <= TOLERANCE * wanted) {
                return Ok((Some(site), result));
            }
            if coarsest <= wanted
                || (ground.lattice.is_some() && covered >= ON_A_LATTICE * coarsest * coarsest)
            {
                return Ok((None, pour(self)?));
            }
            if area(whole) <= everything * wanted * wanted {
                window = whole;
            }
            (cell, refinements) = (wanted, refinements + 1);
        }
    }
}
